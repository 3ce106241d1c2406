//! Each verb for a model of any kind.

use std::any::Any;
use std::ops::ControlFlow;
use std::path::Path;

#[cfg(feature = "cli")]
use crate::core::Figure;
use crate::core::{Container, Decoded, Error, Kind, Notes, Progress, Result, UserLoss, load_file};
use crate::driver::{Driver, Family, Gradients, Monitor, Report, Sink, no_models};
use crate::flux::model::Flux;
use crate::settings::Settings;
use crate::stencil::model::Model;
use crate::wave::model::Wave;

/// What an error calls a model that is in no file.
const NAME: &str = "<model>";

/// A model of any kind, with the verbs of the command. Each verb gives its [`Report`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum AnyModel {
    /// A stencil.
    Stencil(Box<Model>),
    /// A transport flux or a monotone flux.
    Flux(Box<Flux>),
    /// A wave scheme.
    Wave(Box<Wave>),
}

/// Evaluates `$body` with `$model` bound to the model inside, in its own type, and any `$wrap` as its variant.
macro_rules! with_model {
    ($any:expr, |$model:ident $(, $wrap:ident)?| $body:expr) => {
        match $any {
            AnyModel::Stencil(boxed) => {
                let $model = &**boxed;
                $(let $wrap = AnyModel::Stencil;)?
                $body
            }
            AnyModel::Flux(boxed) => {
                let $model = &**boxed;
                $(let $wrap = AnyModel::Flux;)?
                $body
            }
            AnyModel::Wave(boxed) => {
                let $model = &**boxed;
                $(let $wrap = AnyModel::Wave;)?
                $body
            }
        }
    };
}

/// Evaluates `$body` with `$family` as the model type of a kind, and `$wrap` as the variant that holds one.
macro_rules! with_family {
    ($kind:expr, |$family:ident, $wrap:pat_param| $body:expr) => {
        match $kind {
            Kind::Stencil => {
                type $family = Model;
                let $wrap = AnyModel::Stencil;
                $body
            }
            Kind::Transport | Kind::Monotone => {
                type $family = Flux;
                let $wrap = AnyModel::Flux;
                $body
            }
            Kind::Wave => {
                type $family = Wave;
                let $wrap = AnyModel::Wave;
                $body
            }
        }
    };
}

type Reported = Result<Box<dyn Report>>;

impl AnyModel {
    /// Reads a model file.
    pub fn load(path: impl AsRef<Path>, monitor: &Monitor) -> Result<Self> {
        load_file(path.as_ref(), &mut monitor.notes(), Self::decode)
    }

    /// Reads the bytes of a model file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let model =
            Container::of(bytes, &mut Notes::default()).and_then(|file| Self::decode(&file));
        model.map_err(|reason| Error::file(NAME.as_ref(), reason))
    }

    fn decode(file: &Container) -> Decoded<Self> {
        with_family!(file.kind, |F, wrap| Ok(wrap(F::decode(file)?.into())))
    }

    /// Writes a model file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        with_model!(self, |model| model.save(path))
    }

    /// The bytes that [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        with_model!(self, |model| model.encode())
            .map_err(|reason| Error::file(NAME.as_ref(), reason))
    }

    /// The kind of the model.
    pub fn kind(&self) -> Kind {
        with_model!(self, |model| model.kind())
    }

    /// Learns the `kind` that the settings ask for, and calls `on_progress` at the start and after each iteration.
    pub fn train(
        settings: &Settings,
        monitor: &Monitor,
        on_progress: impl FnMut(&Progress),
    ) -> Result<(Self, Box<dyn Report>)> {
        let watch = watching(on_progress);
        with_family!(settings.kind(), |F, wrap| {
            let summary = Driver(settings, monitor.clone()).train::<F>(watch)?;
            Ok((wrap(F::model_of(&summary).clone().into()), Box::new(summary)))
        })
    }

    /// [Trains with a loss](Settings::train_with_loss) that gives its own gradient, or says why it cannot.
    ///
    /// The loss is given the model's [`weights`](Self::weights), followed by any `variables`, which end at their best values.
    pub fn train_with_gradient(
        settings: &Settings,
        monitor: &Monitor,
        variables: &mut [f64],
        mut loss: impl FnMut(&[f64]) -> std::result::Result<(f64, Vec<f64>), String> + Send,
        on_progress: impl FnMut(&Progress),
    ) -> Result<(Self, Box<dyn Report>)> {
        let driver = Driver(settings, monitor.clone());
        with_family!(settings.with_kind_of_init()?.kind(), |F, wrap| {
            let summary = driver
                .train_on::<F>(UserLoss::Vector(&mut loss, variables), watching(on_progress))?;
            Ok((wrap(F::model_of(&summary).clone().into()), Box::new(summary)))
        })
    }

    /// The weights as one vector, as `gradcheck` has them: each stencil in turn, or with boundaries the rows of
    /// the left closure and then the right, or a flux's tensors row by row, or a wave scheme's a and b.
    pub fn weights(&self) -> Vec<f64> {
        with_model!(self, |model| model.weights())
    }

    /// The model with other [`weights`](Self::weights). It is unlikely to be stable until it has been [repaired](Self::repair).
    pub fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        let count = self.weights().len();
        if weights.len() != count {
            return Err(Error::invalid(
                "weights",
                format!("are {} numbers,", weights.len()),
                format!("where the model has {count}"),
            ));
        }
        with_model!(self, |model, wrap| Ok(wrap(model.with_weights(weights)?.into())))
    }

    /// The model itself if it is certified, or else a certified one near it, as [`repair`](crate::repair) gives for a scheme.
    pub fn repair(&self, monitor: &Monitor) -> Result<Self> {
        let scope = monitor.cancel.scope(false, None);
        with_model!(self, |model, wrap| Ok(wrap(scope.enter(|| model.repaired())?.into())))
    }

    /// Makes a classical model of the `kind` that the settings ask for, as `stencilfit new` does.
    pub fn classical(settings: &Settings, monitor: &Monitor) -> Result<(Self, Box<dyn Report>)> {
        with_family!(settings.kind(), |F, wrap| {
            let summary = Driver(settings, monitor.clone()).classical::<F>()?;
            Ok((wrap(F::model_of(&summary).clone().into()), Box::new(summary)))
        })
    }

    /// Runs the model's proof, and measures its error.
    pub fn inspect(&self, settings: &Settings, monitor: &Monitor) -> Reported {
        with_model!(self, |model| Ok(Box::new(Driver(settings, monitor.clone()).inspect(model)?)))
    }

    /// Steps the model, and gives its frames to any sink.
    pub fn simulate(&self, sink: Option<Sink>, settings: &Settings, monitor: &Monitor) -> Reported {
        let driver = Driver(settings, monitor.clone());
        with_model!(self, |model| Ok(Box::new(driver.simulate(model, sink)?)))
    }

    /// Writes the model as a table of weights, or as a solver.
    pub fn export(
        &self,
        path: impl AsRef<Path>,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Reported {
        let driver = Driver(settings, monitor.clone());
        with_model!(self, |model| Ok(Box::new(driver.export(model, path.as_ref())?)))
    }

    /// Ranks named models of one family beside classical schemes.
    pub fn compare(models: &[(String, Self)], settings: &Settings, monitor: &Monitor) -> Reported {
        let first = models.first().ok_or_else(no_models)?.1.kind();
        let reason = "a flux, a stencil and a wave scheme solve different problems; compare each kind on its own";
        with_family!(first, |F, _| {
            let own = models.iter().map(|(name, model)| {
                Ok((
                    &name[..],
                    model.inner::<F>().ok_or_else(|| Error::file(name.as_ref(), reason))?,
                ))
            });
            let own = own.collect::<Result<Vec<_>>>()?;
            Ok(Box::new(Driver(settings, monitor.clone()).compare(&own)?))
        })
    }

    /// Checks the gradient at a model, or else at the weights of the settings.
    pub fn gradcheck(
        model: Option<&Self>,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Gradients> {
        let (kind, driver) =
            (model.map_or(settings.kind(), Self::kind), Driver(settings, monitor.clone()));
        with_family!(kind, |F, _| driver.gradcheck(model.and_then(Self::inner::<F>)))
    }

    fn inner<F: Family>(&self) -> Option<&F> {
        with_model!(self, |model| (model as &dyn Any).downcast_ref())
    }

    #[cfg(feature = "cli")]
    pub(crate) fn plot(&self, name: &str, settings: &Settings) -> Result<Figure> {
        with_model!(self, |model| Driver::new(settings).plot(model, name))
    }

    /// Checks a request to [save the flow](crate::save_flow), and gives what then writes it.
    #[cfg(feature = "cli")]
    pub(crate) fn flow_writer(
        &self,
        path: &Path,
        settings: &Settings,
    ) -> Result<impl FnOnce() -> Result<()>> {
        match self {
            Self::Stencil(_) | Self::Wave(_) => {
                Err(Error::invalid("save-flow", path.display(), "applies only to a flux"))
            }
            Self::Flux(flux) => crate::flux::report::flow_writer(path, flux.kind(), settings),
        }
    }
}

fn watching(mut on_progress: impl FnMut(&Progress)) -> impl FnMut(&Progress) -> ControlFlow<()> {
    move |progress| {
        on_progress(progress);
        ControlFlow::Continue(())
    }
}

impl Error {
    /// After a loss of your own has failed, the best certified model until then, if there was one.
    pub fn best_model(&self) -> Option<AnyModel> {
        let Self::Loss { best, .. } = self else { return None };
        AnyModel::from_bytes(best.0.as_ref()?).ok()
    }
}
