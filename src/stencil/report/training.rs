//! The calls that make a model: `train` and `new`.

use super::beaten::better_baselines;
use super::summary::Summary;
use crate::core::{Advice, Method, Notes, Progress, Result, Stop, UserLoss, Watcher};
use crate::settings::{Classical, Settings};
use crate::stencil::boundaries::with_classical_closures;
use crate::stencil::chaos::measure_chaos;
use crate::stencil::model::Model;
use crate::stencil::nn::Stencil;
use crate::stencil::scheme::Scheme;
use crate::stencil::settings::Defaults;
use crate::stencil::train::{Task, train_on_user_loss};
use crate::stencil::training::train_model;

pub(crate) fn train_stencil(
    settings: &Settings,
    on_progress: Watcher,
    notes: &mut Notes,
) -> Result<Summary> {
    let task = Task::of(settings, Defaults::CURRENT, None, notes)?;
    let keeps_its_step = settings.target_error.is_none();
    let mut first_loss = None;
    let mut watcher = |progress: &Progress| {
        first_loss.get_or_insert(progress.loss);
        on_progress(progress)
    };
    let (model, proof) = train_model(&task, &mut watcher, notes)?;
    if keeps_its_step && !task.has_chosen_integrator && task.data().is_none() {
        notes.extend(tiny_step(settings, model.scheme()));
    }
    notes.extend(poor_descent(&task, &model, first_loss));
    let (band, data) = (model.band(), task.data().map(|it| it.trajectories().summary()));
    let judged = match (task.data(), task.settings.holdout()) {
        (Some(all), Some(share)) => Some(all.held_out(share)?),
        (all, _) => all.cloned(),
    };
    let (chaos, typical) = measure_chaos(model.scheme(), judged.as_ref(), None, notes).unzip();
    let (summary, judged) =
        (Summary::of(model, proof.as_ref(), band, chaos, notes), judged.or(typical));
    if summary.stability.stable {
        // A baseline that cannot be run is no reason to lose the model.
        notes.extend(
            better_baselines(&summary.model, judged, task.has_chosen_integrator)
                .unwrap_or_default(),
        );
    }
    Ok(Summary { data, advice: notes.given(), ..summary })
}

pub(crate) fn train_stencil_on(
    settings: &Settings,
    loss: UserLoss<Stencil>,
    on_progress: Watcher,
    notes: &mut Notes,
) -> Result<Summary> {
    let (model, proof) = train_on_user_loss(settings, loss, on_progress, notes)?;
    Ok(Summary::of(model, proof.as_ref(), None, None, notes))
}

pub(crate) fn new_stencil(settings: &Settings, notes: &mut Notes) -> Result<Summary> {
    let scheme = with_classical_closures(
        settings,
        settings.scheme(&settings.setup()?, Classical::Centered)?,
    )?;
    notes.extend(tiny_step(settings, &scheme));
    let chaos = measure_chaos(&scheme, None, None, notes).map(|it| it.0);
    Ok(Summary::of(scheme.into(), None, None, chaos, notes))
}

fn tiny_step(settings: &Settings, scheme: &Scheme) -> Option<Advice> {
    let [cfl, diffusion] = scheme.step_numbers();
    let is_by_critical_step = settings.dt.is_none() && settings.cfl.is_none();
    let is_tiny = cfl / settings.dt_factor.unwrap_or(1.0) < 0.1
        && diffusion < 0.1 * cfl
        && !scheme.equation().has_higher_terms();
    (is_by_critical_step && is_tiny)
        .then(|| Advice::TinyStep { integrator: scheme.stepping().to_string(), cfl })
}

fn poor_descent(task: &Task, model: &Model, first_loss: Option<f64>) -> Option<Advice> {
    let (training, from) = (model.training()?, first_loss?);
    if training.iterations == 0 && training.stop == Stop::LineSearchFailed {
        return Some(Advice::NoDescent);
    }
    (training.method == Method::Paper && !task.learns_alpha() && training.loss > from)
        .then_some(Advice::LossRose { from, to: training.loss })
}
