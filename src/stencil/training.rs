//! From a task to a model, by the method that it asks for.

use std::time::Instant;

use super::boundaries::ClosureWaves;
use super::cases::{Cases, Windows, diagnose};
use super::evaluate::{RunPlan, Source};
use super::scheme::{Parts, Scheme};
use super::train::{Constraints, Descent, Task, Trained};
use super::{boundaries, train};
use crate::core::{Error, Method, Notes, Result, Stop, Tally, Watcher};
use crate::settings::Classical;

pub(crate) fn train_model(task: &Task, watcher: Watcher, notes: &mut Notes) -> Result<Trained> {
    match train_as_asked(task, watcher, notes) {
        Err(Error::NoScheme { .. })
            if task.has_chosen_degree && task.deadline.is_none_or(|end| Instant::now() < end) =>
        {
            notes.note("no stable stencil was found that is exact for polynomials, so the search goes on without that");
            let mut freer = task.clone();
            freer.settings.exact_degree = None;
            train_as_asked(&freer, watcher, notes)
        }
        result => result,
    }
}

fn train_as_asked(task: &Task, watcher: Watcher, notes: &mut Notes) -> Result<Trained> {
    let (settings, start) = (&task.settings, checked_start(task, notes)?);
    let (kept, held_out) = &task.split(&start)?;
    if let Some(recording) = kept.recording() {
        Windows::new(&start, &kept.cases, settings.unroll())?;
        diagnose(
            recording,
            &start,
            settings.target_error.is_none() && !task.has_chosen_step,
            notes,
        )?;
    }
    if let Some(held_out) = held_out {
        let closed = task.ends.as_ref().map(|ends| start.with_ghosts(ends.kinds, 0)).transpose()?;
        let scheme = closed.as_ref().unwrap_or(&start);
        RunPlan::new(scheme, Source::Reference(held_out), None)?;
        if scheme.has_boundaries() {
            diagnose(held_out, scheme, !task.has_chosen_step, notes)?;
        }
    }
    let tally = &mut Tally::new(settings.max_iterations(), task.deadline, watcher);
    let result = match (settings.target_error, settings.method()) {
        (Some(target), _) => {
            train::train_to_target(&start, target, kept, held_out.as_ref(), tally, notes)
                .map(|(outcome, unseen)| (outcome, Some(unseen)))
        }
        (None, Method::Stable)
            if let (Some(ends), Cases::Generated(generated)) = (&task.ends, &task.cases) =>
        {
            boundaries::train_interior(&start, kept, tally, notes)
                .and_then(|interior| {
                    boundaries::train_closures(
                        &interior,
                        ends.kinds,
                        (generated, settings.unroll()),
                        task.conserves_heat(),
                        tally,
                    )
                })
                .map(|it| (it, None))
        }
        (None, Method::Stable) => {
            train::train_stable(&start, kept, tally, notes).map(|it| (it, None))
        }
        (None, Method::Paper) => train::train_paper(&start, kept, tally).map(|it| (it, None)),
    };
    match result {
        Ok((outcome, unseen)) => outcome.into_model(task, tally, held_out.as_ref(), unseen),
        Err(Error::NoScheme { .. } | Error::Cancelled)
            if tally.interruption() == Some(Stop::TimeLimit) =>
        {
            Err(Error::NoScheme { reason: "none found within `time_limit`; allow more".into() })
        }
        Err(Error::NoScheme { .. }) if tally.is_cancelled() => Err(Error::Cancelled),
        Err(error) => Err(error),
    }
}

/// The scheme that training starts from. Refuses a task whose boundary closures could not be trained.
fn checked_start(task: &Task, notes: &mut Notes) -> Result<Scheme> {
    let start = task.start(notes)?;
    if let Some(ends) = &task.ends {
        let centred = task.setup.classical(Classical::CenteredOrder(2))?;
        ClosureWaves::new(&centred.with_ghosts(ends.kinds, 0)?, 0.0, None, task.settings.unroll())?;
    }
    Ok(start)
}

/// What [`train_model`] gives with each of these limits on the iterations, in ascending order. The paper's
/// method passes through them all in one run.
pub(crate) fn run_to_caps(task: &Task, caps: &[usize], notes: &mut Notes) -> Vec<Result<Trained>> {
    let capped = |cap: usize| {
        let mut task = task.clone();
        task.settings.max_iterations = Some(cap);
        task
    };
    let mut in_one_run = || {
        let (start, tally) = (checked_start(task, notes)?, &mut Tally::silent(0));
        let (kept, held_out) = task.split(&start)?;
        let mut descent = Descent::new(&start, &kept, Parts::of(&start), tally)?;
        let snapshot = |&cap: &usize| {
            tally.budget = cap;
            descent.run(tally)?.into_model(&capped(cap), tally, held_out.as_ref(), None)
        };
        Ok::<_, Error>(caps.iter().map(snapshot).collect())
    };
    if task.settings.method() == Method::Paper
        && !task.learns_alpha()
        && let Ok(models) = in_one_run()
    {
        return models;
    }
    let mut finished: Option<Trained> = None;
    let separately = |&cap: &usize| {
        let afresh = || train_model(&capped(cap), &mut |_| {}, notes);
        let model = finished.clone().map_or_else(afresh, Ok)?;
        finished = model
            .0
            .training()
            .is_some_and(|training| training.iterations < cap / 2)
            .then(|| model.clone());
        Ok(model)
    };
    caps.iter().map(separately).collect()
}

/// Refuses all that can be refused without training.
pub(crate) fn check_task(task: &Task, notes: &mut Notes) -> Result<()> {
    let (settings, start) = (&task.settings, checked_start(task, notes)?);
    Constraints::new(&start, settings.exact_degree.unwrap_or(0), task.is_symmetric())?;
    Windows::new(&start, &task.split(&start)?.0.cases, settings.unroll()).map(drop)
}
