//! What is measured of a run: its errors, its range and its budget.

use serde::Serialize;

use crate::core::{CompensatedSum, extremes, max_norm};
use crate::flux::geometry::Physics;
use crate::flux::problem::TransportProblem;
use crate::flux::sweep::Exchange;
use crate::settings::Divergence;

/// How a run through a flow went. An error is `None` where there is no truth. Sums and means are by volume.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FlowRun {
    /// The number of steps, which are all equal.
    pub steps: u64,
    /// The length of a step.
    pub dt: f64,
    /// The largest Courant number along any axis.
    pub cfl: f64,
    /// The largest error in any frame that has a truth.
    pub max_error: Option<f64>,
    /// The largest error at the end.
    pub final_error: Option<f64>,
    /// Σ|error| / Σ|truth| at the end.
    pub l1_error: Option<f64>,
    /// The mean of |error| at the end.
    pub mean_error: Option<f64>,
    /// The least value at the start, at the end, and after the sweeps of any step.
    pub min: f64,
    /// The greatest value at the start, at the end, and after the sweeps of any step.
    pub max: f64,
    /// How far `min` lies below the least value at the start or in an inflow.
    pub undershoot: f64,
    /// How far `max` lies above the greatest value at the start or in an inflow.
    pub overshoot: f64,
    /// Where the field's total came from, and where it went.
    pub budget: Budget,
    /// The change of Σq that the `budget` does not explain, over Σ|q| at the start and in the inflow.
    pub mass_drift: f64,
    /// The root mean square at the start and at the end.
    pub rms: [f64; 2],
    /// Whether the root mean square grew a hundredfold, or for an amount the mean of |q| tenfold, beyond what flowed in.
    /// Where a transport flux has no check, in a varying speed on a line or among uneven cells, either need only grow by half.
    pub diverged: bool,
}

/// Sums of the field times the volume, with `end` = `start` + `inflow` − `outflow` + `source`, to rounding.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Budget {
    /// The total at the start.
    pub start: f64,
    /// The total at the end.
    pub end: f64,
    /// What came in through open edges.
    pub inflow: f64,
    /// What left through open edges.
    pub outflow: f64,
    /// What a mixing ratio gained where the flow diverges.
    pub source: f64,
}

/// What a run ends with.
pub(super) struct Outcome<'a> {
    pub steps: u64,
    pub field: &'a [f64],
    pub truth: Option<Vec<f64>>,
    /// The least and the greatest value on the way, and the largest error.
    pub range: [f64; 2],
    pub max_error: Option<f64>,
    pub exchanged: Exchange,
    /// Whether the scheme is a transport flux.
    pub is_linear: bool,
}

pub(super) fn largest_error(physics: &Physics, field: &[f64], truth: &[f64]) -> f64 {
    let cells = (0..field.len()).filter(|&cell| physics.weight(cell) > 0.0);
    max_norm(cells.map(|cell| field[cell] - truth[cell]))
}

impl Outcome<'_> {
    pub(super) fn measured(self, problem: &TransportProblem) -> FlowRun {
        let Self { steps, field, range: [min, max], exchanged, .. } = self;
        let (TransportProblem { physics, start, .. }, truth) = (problem, self.truth.as_deref());
        let total = |value: &dyn Fn(usize) -> f64| {
            CompensatedSum::of((0..field.len()).map(|cell| physics.weight(cell) * value(cell)))
        };
        let (volume, ends) = (total(&|_| 1.0), [&start[..], field]);
        let sizes = ends.map(|q| total(&|cell| q[cell].abs()));
        let squares = ends.map(|q| total(&|cell| q[cell] * q[cell]));
        let [inflow, outflow, source] =
            [exchanged.inflow, exchanged.outflow, exchanged.source].map(CompensatedSum::value);
        let change = total(&|cell| field[cell] - start[cell]);
        let (unit, [first, last]) =
            (physics.domain.cell_volume(), ends.map(|q| total(&|cell| q[cell])));
        // The true Σ|q| of an amount cannot grow, and ripples round a spike add less than a few times Σ|q|. Where a
        // transport flux has no check, its result is already wrong once that sum or the root mean square has grown by half.
        let is_unchecked = self.is_linear && (physics.compresses() || physics.cells.is_some());
        let bounds @ [least, greatest] = problem.bounds();
        let (before, after, most) = match physics.divergence {
            Divergence::Amount if physics.diverges || physics.is_line() => {
                (sizes[0] + exchanged.sizes[0], sizes[1], 10.0)
            }
            Divergence::Ratio if physics.diverges => {
                (max_norm(bounds), max_norm(extremes(field)), 100.0)
            }
            Divergence::Project | Divergence::Ratio | Divergence::Amount => {
                ((squares[0] + exchanged.sizes[1]).sqrt(), squares[1].sqrt(), 100.0)
            }
        };
        let gaps = truth.map(|truth| total(&|cell| (field[cell] - truth[cell]).abs()));
        let final_error = truth.map(|truth| largest_error(physics, field, truth));
        let dt = problem.until / steps as f64;
        FlowRun {
            steps,
            dt,
            cfl: problem.pace().fastest() * dt,
            max_error: self.max_error.into_iter().chain(final_error).reduce(f64::max),
            final_error,
            l1_error: gaps.zip(truth).map(|(gaps, it)| ratio(gaps, total(&|cell| it[cell].abs()))),
            mean_error: gaps.map(|gaps| gaps / volume),
            min,
            max,
            undershoot: (least - min).max(0.0),
            overshoot: (max - greatest).max(0.0),
            budget: Budget {
                start: unit * first,
                end: unit * last,
                inflow: unit * inflow,
                outflow: unit * outflow,
                source: unit * source,
            },
            mass_drift: ratio(
                (change - inflow + outflow - source).abs(),
                sizes[0] + exchanged.sizes[0],
            ),
            rms: squares.map(|sum| (sum / volume).sqrt()),
            diverged: squares[1].is_nan() || after > if is_unchecked { 1.5 } else { most } * before,
        }
    }
}

fn ratio(part: f64, whole: f64) -> f64 {
    if part == 0.0 { 0.0 } else { part / whole }
}
