//! Fluxes as a family of the driver, and their typed entry points.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use candle_core::{Tensor, Var};

#[cfg(feature = "cli")]
use super::figure::flux_figure;
use super::model::Flux;
use super::report::{
    FluxComparison, FluxExport, FluxInspection, FluxSimulation, FluxSubject, FluxSummary,
    export_flux, flow_writer, rank_fluxes, simulate_flux,
};
use super::rule::RuleKind;
use super::stock::Transport;
use super::user_loss::train_on_user_loss;
#[cfg(feature = "cli")]
use crate::core::Figure;
use crate::core::{Format, Kind, Notes, Progress, Result, Tally, UserLoss, Watcher};
use crate::driver::{Driver, Family, Gradients, Sink, Subject};
use crate::settings::Settings;

impl Family for Flux {
    type Summary = FluxSummary;
    type Inspection = FluxInspection;
    type Simulation = FluxSimulation;
    type Comparison = FluxComparison;
    type Export = FluxExport;
    type Module = Transport;

    fn kind(&self) -> Kind {
        self.kind()
    }

    fn kind_for(settings: &Settings) -> Kind {
        RuleKind::asked(settings).into()
    }

    fn model_of(summary: &FluxSummary) -> &Self {
        &summary.flux
    }

    fn train(settings: &Settings, watcher: Watcher, notes: &mut Notes) -> Result<FluxSummary> {
        let tally = &mut Tally::new(settings.max_iterations(), settings.deadline(), watcher);
        let (rule, training) = RuleKind::asked(settings).train(settings, tally, notes)?;
        FluxSummary::of(Self { rule, training: Some(training) }, settings, notes)
    }

    fn train_on(
        settings: &Settings,
        loss: UserLoss<Transport>,
        watcher: Watcher,
        notes: &mut Notes,
    ) -> Result<FluxSummary> {
        FluxSummary::of(train_on_user_loss(settings, loss, watcher, notes)?, settings, notes)
    }

    fn weights(&self) -> Vec<f64> {
        self.rule.values().into()
    }

    fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        self.rule.with_values(weights).map(Self::from)
    }

    fn repaired(&self) -> Result<Self> {
        if self.rule.stability().certified {
            Ok(self.clone())
        } else {
            self.rule.repaired().map(Self::from)
        }
    }

    fn classical(settings: &Settings, notes: &mut Notes) -> Result<FluxSummary> {
        FluxSummary::of(RuleKind::asked(settings).classical(settings)?.into(), settings, notes)
    }

    fn inspection(&self, settings: &Settings, notes: &mut Notes) -> Result<FluxInspection> {
        FluxSummary::of(self.clone(), settings, notes).map(FluxInspection)
    }

    fn simulation(
        &self,
        sink: Option<Sink>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<FluxSimulation> {
        simulate_flux(self, sink, settings, notes)
    }

    fn comparison(
        models: &[(&str, &Self)],
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<FluxComparison> {
        rank_fluxes(models, settings, notes)
    }

    fn write(
        &self,
        format: Format,
        path: &Path,
        _: &Settings,
        notes: &mut Notes,
    ) -> Result<FluxExport> {
        export_flux(self, format, path, notes)
    }

    fn subject(
        model: Option<&Self>,
        settings: &Settings,
        _: &mut Notes,
    ) -> Result<Arc<dyn Subject>> {
        Ok(Arc::new(FluxSubject::new(model, settings)?))
    }

    #[cfg(feature = "cli")]
    fn figure(&self, name: &str, settings: &Settings, notes: &mut Notes) -> Result<Figure> {
        flux_figure(self, name.parse()?, settings, notes)
    }
}

impl Settings {
    /// Learns a flux, as `stencilfit train` does with a `kind` of flux. The default is transport.
    pub fn train_flux(&self) -> Result<FluxSummary> {
        self.train_flux_with_progress(|_| ControlFlow::Continue(()))
    }

    /// Learns a flux, and calls `on_progress` at the start and after each iteration. `Break` cancels
    /// the training, whose result is then the best flux so far, and is certified as ever.
    pub fn train_flux_with_progress(
        &self,
        on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<FluxSummary> {
        Driver::new(self).train::<Flux>(on_progress)
    }

    /// Learns a flux on a loss of your own, as [`train_with_loss`](Self::train_with_loss) does a stencil. The loss is given the module.
    pub fn train_flux_with_loss(
        &self,
        loss: impl FnMut(&Transport) -> candle_core::Result<Tensor> + Send,
    ) -> Result<FluxSummary> {
        self.train_flux_jointly(&[], loss)
    }

    /// [Trains with a loss](Self::train_flux_with_loss) that depends on `variables` too, and leaves those at their best values.
    pub fn train_flux_jointly(
        &self,
        variables: &[Var],
        mut loss: impl FnMut(&Transport) -> candle_core::Result<Tensor> + Send,
    ) -> Result<FluxSummary> {
        Driver::new(self)
            .train_on::<Flux>(UserLoss::Graph(&mut loss, variables), |_| ControlFlow::Continue(()))
    }

    /// Makes a classical flux, as `stencilfit new` does with a `kind` of flux.
    pub fn new_flux(&self) -> Result<FluxSummary> {
        Driver::new(self).classical::<Flux>()
    }
}

impl Flux {
    /// Runs the flux's proof, and measures its error. Of the settings it takes `points_per_wavelength`.
    pub fn inspect(&self, settings: &Settings) -> Result<FluxSummary> {
        Ok(Driver::new(settings).inspect(self)?.0)
    }

    /// Carries the settings' `shape`, `initial` or `reference` through their `flow`.
    pub fn simulate(&self, settings: &Settings) -> Result<FluxSimulation> {
        Driver::new(settings).simulate(self, None)
    }

    /// [Simulates](Self::simulate), and shows `on_frame` the frames 0, `every`, 2 `every` and so on,
    /// and the last, each with its step.
    pub fn simulate_with_frames(
        &self,
        settings: &Settings,
        mut on_frame: impl FnMut(u64, &[f64]),
    ) -> Result<FluxSimulation> {
        Driver::new(settings).simulate(self, Some(Sink::Callback(&mut on_frame)))
    }

    /// [Simulates](Self::simulate), and streams the frames to an `.nc` or `.npy` file, or on a line to `.csv`.
    pub fn simulate_to_file(
        &self,
        path: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<FluxSimulation> {
        Driver::new(settings).simulate(self, Some(Sink::File(path.as_ref())))
    }

    /// Writes the flow as [`save_flow`](crate::save_flow) does, but as this kind of flux runs it.
    pub fn save_flow(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<()> {
        flow_writer(path.as_ref(), self.kind(), settings)?()
    }

    /// Writes the flux as a table, or as a sweep and a splitting routine in another language. Of the settings
    /// it takes `format`, which defaults to the path's extension.
    pub fn export(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<FluxExport> {
        Driver::new(settings).export(self, path.as_ref())
    }
}

/// Runs named fluxes and the baselines on the problem of the settings, which are those of [`Flux::simulate`].
pub fn compare_fluxes(fluxes: &[(&str, &Flux)], settings: &Settings) -> Result<FluxComparison> {
    Driver::new(settings).compare(fluxes)
}

/// Checks the gradient at a flux, or else at the table that training starts from for the settings'
/// `kind` and `width`. It also takes `against`, and the settings of the loss.
///
/// For a table, `autograd` is through sweeps on a grid, `spectral` through waves as in training, and
/// `backprop` by hand; `fused` is empty. A monotone flux has only `autograd` and `fused`.
pub fn gradcheck_flux(flux: Option<&Flux>, settings: &Settings) -> Result<Gradients> {
    Driver::new(settings).gradcheck(flux)
}
