//! The problem that a scheme is tested on where there is no data. Nothing trains on it.

use super::trace::{Given, Trace, last_frame};
use crate::core::errors;
use crate::stencil::problem::{BoundarySeries, Pulse, Series, Truth};
use crate::stencil::scheme::{Scheme, Solver};

/// A report runs a longer line on so many points at its spacing, since no step can be skipped.
pub(crate) const PULSE_POINTS: usize = 501;
/// A report's run on the pulse ends after so many steps.
const MOST_STEPS: f64 = 2e5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TestProblem {
    /// The paper's smooth bump, on a periodic line.
    Bump,
    /// A Gaussian pulse, whose exact data the boundaries are given.
    Pulse,
}

impl TestProblem {
    pub(crate) fn of(scheme: &Scheme) -> Self {
        if scheme.has_boundaries() { Self::Pulse } else { Self::Bump }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bump => "bump",
            Self::Pulse => "pulse",
        }
    }

    /// How long a scheme's test problem is run for.
    pub(crate) fn horizon(scheme: &Scheme) -> f64 {
        let (equation, grid) = (scheme.equation(), scheme.grid());
        match Self::of(scheme) {
            Self::Bump => {
                Truth::new(Series::bump(), *equation, *grid).resolved_until(scheme.horizon())
            }
            Self::Pulse => Pulse::new(equation, grid).until,
        }
    }
}

/// A scheme's absolute error in max norm on the paper's test profile, a smooth bump of height 0.37.
///
/// The run starts from one frame and lasts min(20 P/|c|, 0.2 P²/ν), or less with higher terms. A nonlinear run
/// lasts at most P/(0.37 |β|), and ends before its truth is too steep to resolve. Nothing trains on the bump.
///
/// With boundaries the test is a Gaussian pulse of height 1, whose exact data the boundaries are
/// given. A line of over 501 points is run on 501 at its spacing.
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
    /// Evaluates a scheme. For a linear, periodic scheme, the cost hardly depends on the steps or the points.
    pub fn of(scheme: &Scheme) -> Self {
        match TestProblem::of(scheme) {
            TestProblem::Bump => Self::until(scheme, TestProblem::horizon(scheme)),
            TestProblem::Pulse => {
                let (short, pulse) = pulse_test(scheme);
                Self::of_trace(&Trace::of_pulse(&short, pulse, Given::OneFrame), pulse.until)
            }
        }
    }

    /// Evaluates a periodic scheme on the bump, up to a given time.
    pub(crate) fn until(scheme: &Scheme, until: f64) -> Self {
        let trace = Trace::of(scheme, Series::bump(), until, Given::OneFrame);
        Self::of_trace(&trace, trace.end(scheme, until))
    }

    fn of_trace(trace: &Trace, until: f64) -> Self {
        Self { until, max_error: trace.max_error(), final_error: trace.final_error() }
    }
}

/// The shortened scheme that a report runs in place of `scheme`, and its pulse.
pub(crate) fn pulse_test(scheme: &Scheme) -> (Scheme, Pulse) {
    let short = scheme.shortened(PULSE_POINTS);
    let mut pulse = Pulse::new(short.equation(), short.grid());
    pulse.until = pulse.until.min(MOST_STEPS * short.dt());
    (short, pulse)
}

impl Trace {
    /// Runs the pulse, and measures the first steps and a thousand or two more. Keeps the frame of largest error.
    pub(crate) fn of_pulse(scheme: &Scheme, pulse: Pulse, given: Given) -> Self {
        let (grid, dt, given) = (scheme.grid(), scheme.dt(), given.frames(scheme));
        let start = (0..given).map(|frame| pulse.frame(grid, frame as f64 * dt)).collect();
        let mut solver = Solver::with_data(scheme, start, BoundarySeries::of_pulse(pulse, grid));
        let (last, mut largest) = (last_frame(scheme, pulse.until, given), -1.0);
        let mut trace = Self { errors: Vec::new(), solution: Vec::new(), truth: Vec::new() };
        for frame in given as u64..=last {
            solver.step();
            if frame < 64 || frame % (last / 1000).max(1) == 0 || frame == last {
                let truth = pulse.frame(grid, frame as f64 * dt);
                let error = errors(solver.frame(), &truth).largest;
                trace.errors.push((frame as f64 * dt, error));
                if error > largest {
                    (largest, trace.solution, trace.truth) = (error, solver.frame().into(), truth);
                }
                if error.is_infinite() {
                    break;
                }
            }
        }
        trace
    }
}
