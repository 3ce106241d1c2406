//! One run of the stable method: the weights from each start, and then α.

use super::goal::MixedLoss;
use super::mixture::{generated_windows, mixture};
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
    let mut loss = MixedLoss::new(mixture(&windows, notes)?, task.settings.engine)?;

    let budget = tally.budget;
    if task.learns_alpha() {
        tally.budget -= (budget - tally.iterations).div_ceil(2);
    }
    let Some(mut best) = learn_weights(scheme, &mut loss, &constraints, task, tally, notes)? else {
        return Err(none_found(scheme, task, tally));
    };
    let (was_cut_short, mut parts) = (tally.is_spent(), constraints.parts.clone());
    tally.budget = budget;
    if task.learns_alpha() && !tally.is_cancelled() {
        let freer = constraints.extended(Parts::with_alpha(scheme));
        let found = learn_alpha(&parts.apply(scheme, &best.point)?, &mut loss, &freer, tally)?;
        if let Some(found) = found.filter(|found| found.loss < best.loss) {
            (best, parts) = (found, freer.parts);
        }
    }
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
        search.follow(start, &STAGES[2..], &mut candidates)?;
        return search.best_certified(candidates);
    }
    let gentle = damping::gentle(scheme, constraints)?;
    search.tally.start(search.goal.loss.value(&gentle)?);
    search.follow(gentle, &STAGES, &mut candidates)?;
    if let Some(start) = damping::damped_centred(scheme, constraints, &search.set)? {
        search.follow(start, &STAGES[2..], &mut candidates)?;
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
        search.follow(constraints.tidy(&start), &STAGES[2..], &mut candidates)?;
    }
    search.best_certified(candidates)
}

/// From the result with α fixed, which lies at the edge of the stable set: once after a push
/// towards its middle, and once along the edge.
fn learn_alpha(
    fixed: &Scheme,
    loss: &mut MixedLoss,
    constraints: &Constraints,
    tally: &mut Tally,
) -> Result<Option<Candidate>> {
    let (goal, set) = (loss.goal(constraints), FourierModes::new(fixed, &constraints.parts));
    let mut search = Search { goal, conditions: constraints, set, tally };
    let (start, mut candidates) = (constraints.parts.read(fixed), Vec::new());
    search.follow(start.clone(), &STAGES[2..], &mut candidates)?;
    search.follow(start, &STAGES[6..], &mut candidates)?;
    search.best_certified(candidates)
}
