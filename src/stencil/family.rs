//! Stencils as a family of the driver, and their typed entry points.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use candle_core::{Tensor, Var};

#[cfg(feature = "cli")]
use super::boundaries::model_figure;
use super::model::Model;
use super::nn::Stencil;
use super::report::{
    Comparison, Export, Inspection, Simulation, Summary, compare_stencils, export_stencil,
    inspect_stencil, new_stencil, simulate_stencil, train_stencil, train_stencil_on,
};
use super::stability::Stability;
use super::subjects::{WindowSubject, closure_subject};
use super::train::repair;
#[cfg(feature = "cli")]
use crate::core::Figure;
use crate::core::{Format, Kind, Notes, Progress, Result, UserLoss, Watcher};
use crate::driver::{Driver, Family, Gradients, Sink, Subject};
use crate::settings::Settings;

impl Family for Model {
    type Summary = Summary;
    type Inspection = Inspection;
    type Simulation = Simulation;
    type Comparison = Comparison;
    type Export = Export;
    type Module = Stencil;

    fn kind(&self) -> Kind {
        Kind::Stencil
    }

    fn kind_for(_: &Settings) -> Kind {
        Kind::Stencil
    }

    fn model_of(summary: &Summary) -> &Self {
        &summary.model
    }

    fn train(settings: &Settings, watcher: Watcher, notes: &mut Notes) -> Result<Summary> {
        train_stencil(settings, watcher, notes)
    }

    fn train_on(
        settings: &Settings,
        loss: UserLoss<Stencil>,
        watcher: Watcher,
        notes: &mut Notes,
    ) -> Result<Summary> {
        train_stencil_on(settings, loss, watcher, notes)
    }

    fn weights(&self) -> Vec<f64> {
        self.scheme().exposed_weights()
    }

    fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        let is_users = self.scheme().has_user_weights() || weights != self.weights();
        Ok(self.scheme().with_exposed_weights(weights)?.with_user_weights(is_users).into())
    }

    fn repaired(&self) -> Result<Self> {
        if Stability::of(self.scheme()).certified {
            Ok(self.clone())
        } else {
            repair(self.scheme()).map(Self::from)
        }
    }

    fn classical(settings: &Settings, notes: &mut Notes) -> Result<Summary> {
        new_stencil(settings, notes)
    }

    fn inspection(&self, settings: &Settings, notes: &mut Notes) -> Result<Inspection> {
        inspect_stencil(self, settings, notes)
    }

    fn simulation(
        &self,
        sink: Option<Sink>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Simulation> {
        simulate_stencil(self, sink, settings, notes)
    }

    fn comparison(
        models: &[(&str, &Self)],
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Comparison> {
        compare_stencils(models, settings, notes)
    }

    fn write(
        &self,
        format: Format,
        path: &Path,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Export> {
        export_stencil(self, format, path, settings, notes)
    }

    fn subject(
        model: Option<&Self>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Arc<dyn Subject>> {
        if model.map_or(settings.wants_boundaries(), |model| model.scheme().has_boundaries()) {
            return Ok(Arc::new(closure_subject(model, settings)?));
        }
        Ok(Arc::new(WindowSubject::new(model, settings, notes)?))
    }

    #[cfg(feature = "cli")]
    fn figure(&self, name: &str, _: &Settings, _: &mut Notes) -> Result<Figure> {
        model_figure(self.scheme(), name.parse()?)
    }
}

impl Settings {
    /// Learns a stencil, as `stencilfit train` does.
    pub fn train(&self) -> Result<Summary> {
        self.train_with_progress(|_| ControlFlow::Continue(()))
    }

    /// Learns a stencil, and calls `on_progress` at the start and after each iteration.
    ///
    /// `Break` cancels the training. The result is then the best model so far, whose `stop` is
    /// `Cancelled`, and the stable method's model is still certified. If no model meets the request
    /// yet, the result is [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn train_with_progress(
        &self,
        on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Summary> {
        Driver::new(self).train::<Model>(on_progress)
    }

    /// Learns a linear periodic stencil by the stable method, on a loss of your own.
    ///
    /// The loss is given the layer, in `f64` on the CPU, whose weights are the `Var`. It returns a scalar that is not negative.
    /// With a stored model as `init`, the call fine-tunes that model. The [manual](crate#train-with-your-own-loss) has more.
    pub fn train_with_loss(
        &self,
        loss: impl FnMut(&Stencil) -> candle_core::Result<Tensor> + Send,
    ) -> Result<Summary> {
        self.train_jointly(&[], loss)
    }

    /// [Trains with a loss](Self::train_with_loss) that depends on `variables` too, and leaves those at their best values.
    pub fn train_jointly(
        &self,
        variables: &[Var],
        mut loss: impl FnMut(&Stencil) -> candle_core::Result<Tensor> + Send,
    ) -> Result<Summary> {
        Driver::new(self)
            .train_on::<Model>(UserLoss::Graph(&mut loss, variables), |_| ControlFlow::Continue(()))
    }

    /// Makes a model of a classical stencil or of given weights, as `stencilfit new` does.
    pub fn new_model(&self) -> Result<Summary> {
        Driver::new(self).classical::<Model>()
    }
}

/// Runs a model's proof, and measures its error and its accuracy. Of the settings it takes
/// `points_per_wavelength`.
pub fn inspect(model: &Model, settings: &Settings) -> Result<Inspection> {
    Driver::new(settings).inspect(model)
}

/// Steps a model from the test profile (a smooth bump), or from the settings' `initial` or `reference`.
///
/// The call also takes `until`, `points`, `dt`, `cases` and the settings that say how data is read.
///
/// A model with boundaries runs a Gaussian pulse in place of the bump. Given `left_data` or
/// `right_data` alone, it starts from zero.
pub fn simulate(model: &Model, settings: &Settings) -> Result<Simulation> {
    Driver::new(settings).simulate(model, None)
}

/// [Simulates](simulate), and shows `on_frame` the frames 0, `every`, 2 `every` and so on, each with
/// its number. The cases come in turn, so a number 0 starts the next.
pub fn simulate_with_frames(
    model: &Model,
    settings: &Settings,
    mut on_frame: impl FnMut(u64, &[f64]),
) -> Result<Simulation> {
    Driver::new(settings).simulate(model, Some(Sink::Callback(&mut on_frame)))
}

/// [Simulates](simulate), and streams the frames to an `.npy` or `.csv` file.
pub fn simulate_to_file(
    model: &Model,
    path: impl AsRef<Path>,
    settings: &Settings,
) -> Result<Simulation> {
    Driver::new(settings).simulate(model, Some(Sink::File(path.as_ref())))
}

/// Ranks named models for one equation beside classical baselines.
///
/// The error is measured against the settings' `reference`, across a band, or else on a smooth bump.
/// With a reference the call also takes `cases` and the settings that say how data is read.
///
/// Models with boundaries run a pulse or driven waves, and each baseline gets the points that a model's work pays for.
pub fn compare(models: &[(&str, &Model)], settings: &Settings) -> Result<Comparison> {
    Driver::new(settings).compare(models)
}

/// Writes a model as a table, or as a small solver in another language. Of the settings it takes
/// `format`, which defaults to the path's extension, and `speed`.
pub fn export(model: &Model, path: impl AsRef<Path>, settings: &Settings) -> Result<Export> {
    Driver::new(settings).export(model, path.as_ref())
}

/// Checks the gradient at a model, or else at the scheme and the weights of the settings.
///
/// The call also takes `against`, `deltas`, `learn_alpha` and the settings that describe cases, or reads the
/// whole problem `from_dump`. With boundaries, the gradient is by the boundary closures, on exact waves.
pub fn gradcheck(model: Option<&Model>, settings: &Settings) -> Result<Gradients> {
    Driver::new(settings).gradcheck(model)
}
