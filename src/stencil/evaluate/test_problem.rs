//! The error of a scheme with ends on the pulse.

use super::last_frame;
use super::trace::Trace;
use crate::core::kernels::errors;
use crate::stencil::problem::{BoundarySeries, Pulse};
use crate::stencil::scheme::{Scheme, Solver};

/// A report runs a longer line on so many points at its spacing, since no step can be skipped.
pub(crate) const PULSE_POINTS: usize = 501;
/// And it ends after so many steps.
const MOST_STEPS: f64 = 2e5;

/// The scheme that a report runs in this one's place, and its pulse.
pub(crate) fn pulse_test(scheme: &Scheme) -> (Scheme, Pulse) {
    let short = scheme.shortened(PULSE_POINTS);
    let mut pulse = Pulse::new(short.equation(), short.grid());
    pulse.until = pulse.until.min(MOST_STEPS * short.dt());
    (short, pulse)
}

impl Trace {
    /// It measures the first steps, and a thousand or two more. Its frames are those where the error is largest.
    pub(crate) fn of_pulse(scheme: &Scheme, pulse: Pulse) -> Self {
        let (grid, dt, given) = (scheme.grid(), scheme.dt(), scheme.integrator().steps());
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
