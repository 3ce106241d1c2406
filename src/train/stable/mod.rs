//! The stable method: the paper's loss, minimised inside the stable set, then proved.

mod goal;
mod mixture;
mod refusal;
mod region;
mod repair;
mod search;
mod stages;
mod starts;

use goal::Goal;
use mixture::{generated_windows, mixture};
use refusal::{check_symmetry, none_found};
use region::Region;
pub use repair::repair;
use search::Search;
use stages::{Candidate, STAGES};

use super::constraints::Constraints;
use super::{Outcome, Tally, TrainOptions};
use crate::data::{Cases, Generated, Windows};
use crate::error::Result;
use crate::optim::{Objective, Stop};
use crate::scheme::Scheme;

/// Trains for the problem of `scheme`, whose weights count only if the options have an `init`.
pub(super) fn train(scheme: &Scheme, options: &TrainOptions, tally: &mut Tally) -> Result<Outcome> {
    let constraints =
        Constraints::new(scheme, options.exact_degree.unwrap_or(0), options.symmetric)?;
    check_symmetry(scheme, &constraints)?;
    let windows = match &options.cases {
        Cases::Generated(generated) => generated_windows(scheme, generated, options.unroll)?,
        cases => Windows::new(scheme, cases, options.unroll)?,
    };
    options.engine(scheme).check(&windows)?;
    let mixture = mixture(&windows)?;

    let budget = tally.budget;
    if options.learn_alpha {
        tally.budget -= (budget - tally.iterations).div_ceil(2);
    }
    let goal = Goal::new(&mixture, options, &constraints.directions)?;
    let search =
        Search { goal: &goal, constraints: &constraints, region: Region::new(scheme), tally };
    let Some(mut best) = learn_weights(search, scheme, options)? else {
        return Err(none_found(scheme, options, tally));
    };
    let was_cut_short = tally.is_spent();
    tally.budget = budget;
    if options.learn_alpha {
        let constraints = constraints.with_alpha(scheme.integrator().steps());
        let goal = goal.along(&mixture, &constraints.directions);
        let search =
            Search { goal: &goal, constraints: &constraints, region: Region::new(scheme), tally };
        let start = scheme.with_weights(&best.weights)?.parameters();
        best = learn_alpha(search, start)?.filter(|freer| freer.loss < best.loss).unwrap_or(best);
    }
    let loss = match windows.cases {
        Cases::Generated(_) => best.loss,
        Cases::Recorded(_) => options.engine(scheme).loss(&windows)?.value(&best.weights)?,
    };
    let stop =
        if was_cut_short || tally.is_spent() { Stop::MaxIterations } else { Stop::Converged };
    Ok(Outcome { scheme: scheme.with_parameters(&best.weights)?, loss, stop })
}

fn learn_weights(
    mut search: Search,
    scheme: &Scheme,
    options: &TrainOptions,
) -> Result<Option<Candidate>> {
    let (constraints, mut candidates) = (search.constraints, Vec::new());
    for weights in starts::classical(scheme) {
        search.offer(weights, &mut candidates)?;
    }
    if options.init.is_some() {
        let start = constraints.tidy(&repair::interior_point(scheme, options.symmetric)?);
        search.tally.start(search.goal.value(&start)?);
        search.offer(start.clone(), &mut candidates)?;
        search.follow(start, &STAGES[2..], &mut candidates)?;
        return search.best_certified(candidates);
    }
    let gentle = starts::gentle(scheme, constraints)?;
    search.tally.start(search.goal.value(&gentle)?);
    search.follow(gentle, &STAGES, &mut candidates)?;
    if let Some(start) = starts::damped_centred(scheme, constraints, &search.region)? {
        search.follow(start, &STAGES[2..], &mut candidates)?;
    }
    if let Some(start) = from_half_step(scheme, options, search.tally)? {
        search.follow(constraints.tidy(&start), &STAGES[2..], &mut candidates)?;
    }
    search.best_certified(candidates)
}

/// From the result with α fixed, which lies at the edge of the stable set: once after a push
/// towards its middle, and once along the edge.
fn learn_alpha(mut search: Search, start: Vec<f64>) -> Result<Option<Candidate>> {
    let mut candidates = Vec::new();
    search.follow(start.clone(), &STAGES[2..], &mut candidates)?;
    search.follow(start, &STAGES[6..], &mut candidates)?;
    search.best_certified(candidates)
}

/// The weights with the dt·w of one stage at half the step. At a large step the phase wraps round
/// and traps the optimiser, and this start is on the right branch.
fn from_half_step(
    scheme: &Scheme,
    options: &TrainOptions,
    tally: &mut Tally,
) -> Result<Option<Vec<f64>>> {
    let half = scheme.linearised().with_dt(0.5 * scheme.dt())?;
    let constraints = Constraints::new(&half, 0, options.symmetric)?;
    let generated = match &options.cases {
        Cases::Generated(generated) => generated.clone(),
        Cases::Recorded(_) => Generated::default(),
    };
    let windows = generated_windows(&half, &generated, options.unroll)?;
    let goal = Goal::new(&mixture(&windows)?, options, &constraints.directions)?;
    let mut search =
        Search { goal: &goal, constraints: &constraints, region: Region::new(&half), tally };
    let end = search.stage(&starts::gentle(&half, &constraints)?, STAGES[0])?;
    Ok(end.map(|weights| weights.iter().map(|weight| 0.5 * weight).collect()))
}
