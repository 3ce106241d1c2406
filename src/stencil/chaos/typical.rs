//! Typical runs of a chaotic equation, which its schemes are judged on.

use crate::core::{Error, Result, threads};
use crate::stencil::cases::{Generated, Recording};
use crate::stencil::problem::{Series, Spectral};
use crate::stencil::scheme::Scheme;

/// The most values of all runs, and how long each lasts in units of 1/σ.
const MOST_VALUES: usize = 1 << 21;
const LENGTH: f64 = 75.0;

/// Cases that no training sees, as a file would hold them. Their frames are about 0.125/σ apart.
pub(crate) fn generated_truth(scheme: &Scheme) -> Result<Recording> {
    let (equation, grid) = (*scheme.equation(), *scheme.grid());
    let gap = scheme.dt() * (0.125 / equation.growth_rate() / scheme.dt()).round().max(1.0);
    let most = (LENGTH / equation.growth_rate() / gap) as usize;
    if most < 24 {
        return Err(Error::NoScheme {
            reason: "the step is too long to measure a forecast of this chaotic equation; use a smaller one".into(),
        });
    }
    let frames = (MOST_VALUES / grid.points()).clamp(24, most);
    let cases = (MOST_VALUES / (frames * grid.points())).clamp(1, 4);
    let unseen = Generated { cases, seed: u64::MAX / 3, ..Generated::default() };
    let run = |start: &Series| {
        let mut solver = Spectral::within(1e-6, start, equation, grid);
        (0..frames).map(|frame| solver.frame(frame as f64 * gap)).collect::<Option<Vec<_>>>()
    };
    let runs = threads::map(&unseen.starts(scheme)?.collect::<Vec<_>>(), usize::MAX, run);
    let unresolved = || Error::NoScheme {
        reason: "the built-in solver cannot follow this equation, so its chaos is not measured"
            .into(),
    };
    Recording::of_runs(
        &runs.into_iter().collect::<Option<Vec<_>>>().ok_or_else(unresolved)?,
        gap,
        &grid,
    )
}
