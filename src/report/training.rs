//! The calls that make a model: `train` and `new`.

use std::ops::ControlFlow;

use super::summary::Summary;
use crate::advice::{Advice, Notes};
use crate::error::Result;
use crate::model::{Method, Model};
use crate::optim::Stop;
use crate::scheme::{Classical, Scheme};
use crate::settings::{Call, Settings};
use crate::train::{self, Progress, Task};

impl Settings {
    /// Learns a stencil, as `stencilfit train` does.
    pub fn train(&self) -> Result<Summary> {
        self.train_with_progress(|_| ControlFlow::Continue(()))
    }

    /// The same, with a call to `on_progress` at the start and after each iteration.
    ///
    /// `Break` cancels the training. The result is then the best model so far, whose `stop` is
    /// `Cancelled`, and the stable method's is certified as ever. If none meets the request yet, it
    /// is [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn train_with_progress(
        &self,
        mut on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let mut notes = Notes::default();
        let task = Task::of(self, &mut notes)?;
        let keeps_its_step = self.target_error.is_none();
        if keeps_its_step {
            notes.extend(step_too_long(&task)?);
        }
        let mut first_loss = None;
        let mut watcher = |progress: &Progress| {
            first_loss.get_or_insert(progress.loss);
            on_progress(progress)
        };
        let model = train::run(&task, &mut watcher, &mut notes)?;
        if keeps_its_step && task.recording().is_none() {
            notes.extend(tiny_step(self, model.scheme()));
        }
        notes.extend(poor_descent(&task, &model, first_loss));
        let (band, data) = (model.band(), task.recording().map(|it| it.trajectories().summary()));
        Ok(Summary { data, ..Summary::of(model, band, notes) })
    }

    /// Makes a model of a classical stencil or of given weights, as `stencilfit new` does.
    pub fn new_model(&self) -> Result<Summary> {
        self.check(Call::New)?;
        let (scheme, mut notes) =
            (self.scheme(&self.setup(), Classical::Centered)?, Notes::default());
        notes.extend(tiny_step(self, &scheme));
        Ok(Summary::of(scheme.into(), None, notes))
    }
}

/// Benchmark sets often have frames many cells apart, which no narrow stencil can cross in a step.
fn step_too_long(task: &Task) -> Result<Option<Advice>> {
    let Some(recording) = task.recording() else { return Ok(None) };
    let scheme = task.setup.classical(Classical::CenteredOrder(2))?;
    let [cells, diffusion] = scheme.step_numbers();
    let stages = (scheme.integrator().stages() as f64).sqrt();
    let excess = (cells / 0.5).max(diffusion / 0.2) / stages;
    let frame_dt = recording.frame_dt().unwrap_or(scheme.dt());
    Ok((excess > 3.0).then(|| Advice::StepTooLong {
        cfl: (cells / 0.5 > diffusion / 0.2).then_some(cells),
        diffusion,
        frame_dt,
        substeps: (excess * frame_dt / scheme.dt()).ceil() as u64,
    }))
}

fn tiny_step(settings: &Settings, scheme: &Scheme) -> Option<Advice> {
    let [cfl, diffusion] = scheme.step_numbers();
    let is_by_critical_step = settings.dt.is_none() && settings.cfl.is_none();
    let is_tiny = cfl / settings.dt_factor.unwrap_or(1.0) < 0.1 && diffusion < 0.1 * cfl;
    (is_by_critical_step && is_tiny)
        .then(|| Advice::TinyStep { integrator: scheme.integrator().to_string(), cfl })
}

fn poor_descent(task: &Task, model: &Model, first_loss: Option<f64>) -> Option<Advice> {
    let (training, from) = (model.training()?, first_loss?);
    if training.iterations == 0 && training.stop == Stop::LineSearchFailed {
        return Some(Advice::NoDescent);
    }
    (training.method == Method::Paper && !task.learns_alpha() && training.loss > from)
        .then_some(Advice::LossRose { from, to: training.loss })
}
