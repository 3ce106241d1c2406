//! Wave schemes as a family of the driver, and their typed entry points.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use candle_core::Tensor;
use serde_json::json;

use super::model::Wave;
use super::report::{WaveComparison, WaveExport, WaveSimulation, WaveSubject, WaveSummary};
use super::scheme::WaveScheme;
use super::stability::WaveStability;
use super::stock::Leapfrog;
use super::train::{repaired, train_scheme, tuned};
#[cfg(feature = "cli")]
use crate::core::Figure;
use crate::core::{
    Error, Format, Guarded, Kind, Notes, Result, Tally, Training, UserLoss, Watcher, load_file,
};
use crate::driver::{Driver, Family, Sink, Subject};
use crate::settings::{Section, Settings};

impl Family for Wave {
    type Summary = WaveSummary;
    type Inspection = WaveSummary;
    type Simulation = WaveSimulation;
    type Comparison = WaveComparison;
    type Export = WaveExport;
    type Module = Leapfrog;

    fn kind(&self) -> Kind {
        Kind::Wave
    }

    fn kind_for(_: &Settings) -> Kind {
        Kind::Wave
    }

    fn model_of(summary: &WaveSummary) -> &Self {
        &summary.wave
    }

    fn train(settings: &Settings, watcher: Watcher, notes: &mut Notes) -> Result<WaveSummary> {
        let tally = &mut Tally::new(settings.max_iterations(), settings.deadline(), watcher);
        Ok(WaveSummary::of(trained(settings, tally, notes)?, notes))
    }

    fn train_on(
        settings: &Settings,
        loss: UserLoss<Leapfrog>,
        watcher: Watcher,
        notes: &mut Notes,
    ) -> Result<WaveSummary> {
        let start = starting_model(settings, notes)?;
        let tally = &mut Tally::new(settings.max_iterations(), settings.deadline(), watcher);
        let module = |weights: &Tensor| Leapfrog::of_weights(weights, &start.scheme);
        let best = tuned(
            &start.scheme,
            start.band,
            &Guarded::new(loss, start.weights().len(), &module)?,
            tally,
        )?;
        let training = Training::on_user_loss(
            &best,
            tally,
            vec![("init", json!(settings.init.as_ref().map(|_| "model")))],
        );
        let wave = Self { training: Some(training), ..start.with_weights(&best.weights)? };
        match best.failure {
            Some(reason) => Err(Error::of_loss_after(reason, wave.encode().ok())),
            None => Ok(WaveSummary::of(wave, notes)),
        }
    }

    fn weights(&self) -> Vec<f64> {
        self.scheme.weights()
    }

    fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        let WaveScheme { dimensions, cfl, a, b } = self.scheme.with_weights(weights);
        Ok(Self {
            scheme: WaveScheme::new(dimensions, cfl, a, b)?,
            band: self.band,
            training: None,
        })
    }

    fn repaired(&self) -> Result<Self> {
        if WaveStability::of(&self.scheme).certified {
            Ok(self.clone())
        } else {
            self.with_weights(&repaired(&self.scheme)?.weights())
        }
    }

    fn classical(settings: &Settings, notes: &mut Notes) -> Result<WaveSummary> {
        let (dimensions, band) = settings.wave_band(notes)?;
        Ok(WaveSummary::of(
            Self { scheme: settings.wave_as_given((dimensions, band))?, band, training: None },
            notes,
        ))
    }

    fn inspection(&self, _: &Settings, notes: &mut Notes) -> Result<WaveSummary> {
        Ok(WaveSummary::of(self.clone(), notes))
    }

    fn simulation(
        &self,
        sink: Option<Sink>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<WaveSimulation> {
        WaveSimulation::of(self, sink, settings, notes)
    }

    fn comparison(
        models: &[(&str, &Self)],
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<WaveComparison> {
        WaveComparison::of(models, settings, notes)
    }

    fn write(
        &self,
        format: Format,
        path: &Path,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<WaveExport> {
        settings.check_wave_equation()?;
        WaveExport::of(self, format, path, notes)
    }

    fn subject(
        model: Option<&Self>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Arc<dyn Subject>> {
        Ok(Arc::new(WaveSubject::new(model, settings, notes)?))
    }

    #[cfg(feature = "cli")]
    fn figure(&self, name: &str, settings: &Settings, notes: &mut Notes) -> Result<Figure> {
        super::figure::wave_figure(self, name.parse()?, settings, notes)
    }
}

fn trained(settings: &Settings, tally: &mut Tally, notes: &mut Notes) -> Result<Wave> {
    let (dimensions, band) = settings.wave_band(notes)?;
    let (scheme, loss) = train_scheme(&settings.wave_to_train((dimensions, band))?, band, tally)?;
    let record =
        [("unroll", json!(band.steps(scheme.cfl))), ("max_iterations", json!(tally.budget))];
    Ok(Wave { scheme, band, training: Some(Training::of_stable_method(tally, loss, record)) })
}

/// What a training on the user's loss starts from: a stored model, or else the built-in training's result.
fn starting_model(settings: &Settings, notes: &mut Notes) -> Result<Wave> {
    let Some(init) = &settings.init else {
        return trained(settings, &mut Tally::silent(usize::MAX), notes);
    };
    let Some(path) = settings.init_file() else {
        return Err(Error::invalid(
            "init",
            init.display(),
            "is no model file, which a wave scheme starts from; `new` makes a classical one",
        ));
    };
    match settings.given().find(|key| [Section::Scheme, Section::Wave].contains(&key.section)) {
        Some(key) => Err(key.refusal("the starting model has its own; leave it out")),
        None => load_file(path, notes, Wave::decode),
    }
}

impl Settings {
    /// Learns a wave scheme, as `stencilfit train` does with `kind = wave`.
    pub fn train_wave(&self) -> Result<WaveSummary> {
        Driver::new(self).train::<Wave>(|_| ControlFlow::Continue(()))
    }

    /// Learns a wave scheme on a loss of your own, as [`train_with_loss`](Self::train_with_loss) does a stencil. The loss is given the module.
    pub fn train_wave_with_loss(
        &self,
        mut loss: impl FnMut(&Leapfrog) -> candle_core::Result<Tensor> + Send,
    ) -> Result<WaveSummary> {
        Driver::new(self)
            .train_on::<Wave>(UserLoss::Graph(&mut loss, &[]), |_| ControlFlow::Continue(()))
    }

    /// Makes a classical wave scheme, or one of given weights, as `stencilfit new` does with `kind = wave`.
    pub fn new_wave(&self) -> Result<WaveSummary> {
        Driver::new(self).classical::<Wave>()
    }
}

impl Wave {
    /// Runs the shot that the settings describe. The result has the traces, and the field at the end.
    pub fn simulate(&self, settings: &Settings) -> Result<WaveSimulation> {
        Driver::new(settings).simulate(self, None)
    }

    /// Sets the scheme beside the classical ones, on the shot of the settings.
    pub fn compare(&self, settings: &Settings) -> Result<WaveComparison> {
        Driver::new(settings).compare(&[("model", self)])
    }

    /// Writes the scheme as a table, as routines in Python or C, or with `format` as an operator of Devito.
    pub fn export(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<WaveExport> {
        Driver::new(settings).export(self, path.as_ref())
    }
}
