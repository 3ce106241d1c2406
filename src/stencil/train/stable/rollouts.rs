//! The classical stencils compete with a learned one on whole runs through the cases.
//!
//! A nonlinear scheme can have the least loss on windows of a few steps, and still drift away in a long run.

use super::modes::FourierModes;
use super::starts;
use crate::core::{Conditions, Result, StableSet, cancel, threads};
use crate::stencil::cases::{Cases, Recording};
use crate::stencil::evaluate::Run;
use crate::stencil::problem::{Series, Spectral};
use crate::stencil::scheme::{Parts, Scheme};
use crate::stencil::stability::{Proof, is_bounded_everywhere};
use crate::stencil::train::constraints::Constraints;

/// How many generated cases are run, and at how many times each is compared.
const CASES: usize = 4;
const FRAMES: usize = 16;
/// The updates of a point that the runs of one scheme may take.
const BUDGET: f64 = 4e6;

/// The classical stencil that follows the cases better than `learned` does, if one passes the check of stability.
pub(super) fn classical_winner(
    learned: &Scheme,
    cases: &Cases,
    constraints: &Constraints,
) -> Result<Option<(Vec<f64>, Proof)>> {
    if cancel::is_late() || cancel::is_requested() {
        return Ok(None);
    }
    let Some(runs) = whole_runs(learned, cases)? else { return Ok(None) };
    // A run that is refused, or that overflows, has lost.
    let error = |scheme: &Scheme| {
        Run::against(scheme, &runs).map_or(f64::INFINITY, |run| run.nrmse.min(f64::INFINITY))
    };
    let schemes = starts::classical(learned).filter(|weights| constraints.are_met(weights));
    let schemes: Vec<_> = schemes
        .filter_map(|weights| learned.with_weights(&weights).ok())
        .filter(is_bounded_everywhere)
        .collect();
    let own = error(learned);
    let mut better: Vec<_> = threads::map(&schemes, usize::MAX, error)
        .into_iter()
        .zip(&schemes)
        .filter(|it| it.0 < own)
        .collect();
    better.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, scheme) in better {
        if let Ok(proof) = FourierModes::new(scheme, &Parts::of(scheme)).prove(scheme.weights())? {
            return Ok(Some((scheme.weights().into(), proof)));
        }
    }
    Ok(None)
}

/// The start of a file, or the first generated cases for as long as the built-in solver resolves them all.
fn whole_runs(scheme: &Scheme, cases: &Cases) -> Result<Option<Recording>> {
    let (equation, grid) = (*scheme.equation(), *scheme.grid());
    let generated = match cases {
        Cases::Recorded(recording) => return Ok(Some(recording.sample(1 << 19))),
        Cases::Generated(generated) if generated.host(scheme)?.grid() == &grid => generated,
        Cases::Generated(_) => return Ok(None),
    };
    let steps = (scheme.horizon() / scheme.dt()).min(BUDGET / (CASES * grid.points()) as f64);
    let gap = scheme.dt() * (steps / FRAMES as f64).ceil();
    let run = |start: &Series| {
        let mut solver = Spectral::within(1e-8, start, equation, grid).until(cancel::is_late);
        (0..=FRAMES).map_while(|frame| solver.frame(frame as f64 * gap)).collect::<Vec<_>>()
    };
    let runs =
        threads::map(&generated.starts(scheme)?.take(CASES).collect::<Vec<_>>(), usize::MAX, run);
    runs.iter().all(|run| run.len() > 1).then(|| Recording::of_runs(&runs, gap, &grid)).transpose()
}
