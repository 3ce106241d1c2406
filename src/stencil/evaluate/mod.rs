//! Errors against the truth.

mod accuracy;
mod climate;
mod exact_start;
mod modes;
mod plan;
mod run;
mod source;
mod test_problem;
mod trace;

pub use accuracy::Accuracy;
pub(crate) use accuracy::band_error;
pub use climate::Climate;
pub(crate) use climate::Gatherer;
pub(crate) use exact_start::final_error;
pub(crate) use plan::{FrameObserver, RunPlan, Source};
pub use run::{FrameError, Run};
#[cfg(feature = "cli")]
pub(crate) use test_problem::PULSE_POINTS;
pub(crate) use test_problem::pulse_test;
pub(crate) use trace::Trace;

use super::problem::{Pulse, Series, Truth};
use super::scheme::Scheme;

/// No run is longer, however small its step.
const MOST_STEPS: u64 = 1 << 62;

/// A scheme's absolute error on the paper's bump, whose height is 0.37, in max norm.
///
/// The run starts from exact frames and lasts min(20 P/|c|, 0.2 P²/ν), or less with higher terms. Nothing trains on the bump.
/// A nonlinear run lasts at most P/(0.37 |β|), and ends before its truth is too steep to resolve.
///
/// With ends it is the error on a Gaussian pulse of height 1, whose exact data the ends are given. A line of
/// over 501 points is run on 501 at its spacing.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// How long the run lasts.
    pub until: f64,
    /// The largest error, over a few hundred steps spread across the run.
    pub max_error: f64,
    /// The error at the step nearest to `until`.
    pub final_error: f64,
}

impl Evaluation {
    /// Evaluates a scheme. For a linear one, the time hardly depends on the steps or the points.
    pub fn of(scheme: &Scheme) -> Self {
        if scheme.has_ends() {
            let (short, pulse) = pulse_test(scheme);
            let trace = Trace::of_pulse(&short, pulse);
            return Self {
                until: pulse.until,
                max_error: trace.max_error(),
                final_error: trace.final_error(),
            };
        }
        Self::until(scheme, bump_horizon(scheme))
    }

    pub(crate) fn until(scheme: &Scheme, until: f64) -> Self {
        let trace = Trace::of(scheme, Series::bump(), until);
        Self {
            until: trace.end(scheme, until),
            max_error: trace.max_error(),
            final_error: trace.final_error(),
        }
    }
}

/// How long the bump is run for, or with ends the pulse.
pub(crate) fn bump_horizon(scheme: &Scheme) -> f64 {
    if scheme.has_ends() {
        return Pulse::new(scheme.equation(), scheme.grid()).until;
    }
    Truth::new(Series::bump(), *scheme.equation(), *scheme.grid()).resolved_until(scheme.horizon())
}

/// The number of the frame nearest to `until`, but no earlier than the first that is computed.
fn last_frame(scheme: &Scheme, until: f64, given: usize) -> u64 {
    ((until / scheme.dt()).round_ties_even() as u64).clamp(given as u64, MOST_STEPS)
}
