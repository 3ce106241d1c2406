//! One run of the stable method: the weights from each start, and then α.

use super::goal::MixedLoss;
use super::mixture::{SAMPLE, generated_windows, mixture, sampled};
use super::modes::FourierModes;
use super::refusal::{check_symmetry, none_found};
use super::{damping, starts};
use crate::advice::Notes;
use crate::cases::{Cases, Windows};
use crate::error::Result;
use crate::optim::Stop;
use crate::scheme::{Parts, Scheme};
use crate::train::constraints::Constraints;
use crate::train::outcome::Outcome;
use crate::train::search::{Candidate, Conditions, STAGES, Search, StableSet};
use crate::train::tally::Tally;
use crate::train::task::Task;

/// The stages for a start that is well inside the stable set.
const LATER: &[f64] = STAGES.split_at(2).1;
/// Those that take the result of a sample to that of all windows.
const POLISH: &[f64] = STAGES.split_at(7).1;
/// From the result with α fixed, which lies at the edge of the stable set: once after a push towards
/// its middle, and once along the edge.
const ALPHA_PATHS: [&[f64]; 2] = [LATER, STAGES.split_at(6).1];

pub(super) fn train_from(
    scheme: &Scheme,
    task: &Task,
    tally: &mut Tally,
    notes: &mut Notes,
) -> Result<Outcome> {
    let constraints =
        Constraints::new(scheme, task.settings.exact_degree.unwrap_or(0), task.is_symmetric())?;
    check_symmetry(scheme, &constraints)?;
    let windows = match &task.cases {
        Cases::Generated(generated) => {
            generated_windows(scheme, generated, task.settings.unroll())?
        }
        cases => Windows::new(scheme, cases, task.settings.unroll())?,
    };
    task.engine(scheme).check(&windows)?;
    let (mixture, engine) = (mixture(&windows, notes)?, task.settings.engine);
    let sample = sampled(&mixture, engine);
    let mut loss = MixedLoss::new(mixture, engine)?;

    let budget = tally.budget;
    let cost = if sample.is_some() { windows.count() as f64 / SAMPLE as f64 } else { 1.0 };
    let of_alpha =
        if task.learns_alpha() { ALPHA_PATHS.iter().map(|it| it.len()).sum() } else { 0 };
    let on_all = of_alpha + if sample.is_some() { POLISH.len() } else { 0 };
    tally.plan(&[
        (if task.init.is_some() { LATER.len() } else { STAGES.len() + 2 * LATER.len() }, 1.0),
        (on_all, cost),
    ]);
    if task.learns_alpha() {
        tally.budget -= (budget - tally.iterations).div_ceil(2);
    }
    let mut best = None;
    if let Some(sample) = sample {
        let rough = learn_weights(
            scheme,
            &mut MixedLoss::new(sample, engine)?,
            &constraints,
            task,
            tally,
            notes,
        )?;
        let rough = rough.ok_or_else(|| none_found(scheme, task, tally))?;
        tally.forecast.skip_all_but(on_all);
        best = polish(scheme, rough.point, &mut loss, &constraints, tally)?;
    }
    // A nonlinear scheme may overflow on windows that the sample lacked.
    if best.is_none() {
        best = learn_weights(scheme, &mut loss, &constraints, task, tally, notes)?;
    }
    let mut best = best.ok_or_else(|| none_found(scheme, task, tally))?;
    tally.forecast.skip_all_but(of_alpha);
    let (was_cut_short, mut parts) = (tally.is_spent(), constraints.parts.clone());
    tally.budget = budget;
    if task.learns_alpha() && !tally.is_cancelled() {
        let freer = constraints.extended(Parts::with_alpha(scheme));
        let found = learn_alpha(&parts.apply(scheme, &best.point)?, &mut loss, &freer, tally)?;
        if let Some(found) = found.filter(|found| found.loss < best.loss) {
            (best, parts) = (found, freer.parts);
        }
    }
    drop(loss);
    if let Cases::Recorded(_) = windows.cases {
        // The search saw generated cases too, and Lagrange's scheme must not win on the file alone.
        let on_file = task.engine(scheme).loss(&windows, &parts)?;
        best.loss = on_file.value(&best.point)?;
        if let Some(weights) = starts::lagrange(scheme, &constraints)
            && let loss = on_file.value(&weights)?
            && loss < best.loss
            && FourierModes::new(scheme, &parts).objections(&weights)?.is_none()
        {
            (best.point, best.loss) = (weights, loss);
        }
    }
    let stop =
        if was_cut_short || tally.is_spent() { Stop::MaxIterations } else { Stop::Converged };
    Ok(Outcome { scheme: parts.apply(scheme, &best.point)?, loss: best.loss, stop })
}

fn learn_weights(
    scheme: &Scheme,
    loss: &mut MixedLoss,
    constraints: &Constraints,
    task: &Task,
    tally: &mut Tally,
    notes: &mut Notes,
) -> Result<Option<Candidate>> {
    let (goal, set) = (loss.goal(constraints), FourierModes::new(scheme, &constraints.parts));
    let mut search = Search { goal, conditions: constraints, set, tally };
    let mut candidates = Vec::new();
    let lagrange = starts::lagrange(scheme, constraints);
    if let Some(weights) = lagrange.clone() {
        search.nominate(weights, &mut candidates)?;
    }
    // Where rounding is all that is left of its loss, a search could only fit that rounding, at a cost
    // in accuracy that the loss cannot see.
    let rounding = 4.0 * task.settings.unroll() as f64 * search.goal.floor;
    if let [only] = &candidates[..]
        && only.loss <= rounding
        && search.set.objections(&only.point)?.is_none()
    {
        search.tally.start(only.loss);
        return Ok(candidates.pop());
    }
    for weights in starts::classical(scheme) {
        search.offer(weights, &mut candidates)?;
    }
    if task.init.is_some() {
        let start = constraints.tidy(&starts::given(scheme, task.is_symmetric(), notes)?);
        search.tally.start(search.goal.loss.value(&start)?);
        search.offer(start.clone(), &mut candidates)?;
        search.follow(start, LATER, &mut candidates)?;
        return search.best_certified(candidates);
    }
    let gentle = damping::gentle(scheme, constraints)?;
    search.tally.start(search.goal.loss.value(&gentle)?);
    search.follow(gentle, &STAGES, &mut candidates)?;
    if let Some(start) = damping::damped_centred(scheme, constraints, &search.set)? {
        search.follow(start, LATER, &mut candidates)?;
    }
    if let Some(start) = lagrange
        && search.set.contains(&start)?
    {
        // It is near the best already, so it needs no push towards the middle of the set.
        search.follow(constraints.tidy(&start), &STAGES[4..], &mut candidates)?;
    }
    if !search.tally.is_cancelled()
        && let Some(start) = starts::from_half_step(scheme, task, search.tally)?
    {
        search.follow(constraints.tidy(&start), LATER, &mut candidates)?;
    }
    search.best_certified(candidates)
}

fn polish(
    scheme: &Scheme,
    start: Vec<f64>,
    loss: &mut MixedLoss,
    constraints: &Constraints,
    tally: &mut Tally,
) -> Result<Option<Candidate>> {
    let (goal, set) = (loss.goal(constraints), FourierModes::new(scheme, &constraints.parts));
    let mut search = Search { goal, conditions: constraints, set, tally };
    let mut candidates = Vec::new();
    search.nominate(start.clone(), &mut candidates)?;
    if !candidates.is_empty() && !search.tally.is_spent() {
        search.follow(start, POLISH, &mut candidates)?;
    }
    search.best_certified(candidates)
}

fn learn_alpha(
    fixed: &Scheme,
    loss: &mut MixedLoss,
    constraints: &Constraints,
    tally: &mut Tally,
) -> Result<Option<Candidate>> {
    let (goal, set) = (loss.goal(constraints), FourierModes::new(fixed, &constraints.parts));
    let mut search = Search { goal, conditions: constraints, set, tally };
    let (start, mut candidates) = (constraints.parts.read(fixed), Vec::new());
    for stages in ALPHA_PATHS {
        search.follow(start.clone(), stages, &mut candidates)?;
    }
    search.best_certified(candidates)
}
