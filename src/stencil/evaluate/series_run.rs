//! Runs a periodic scheme from a series: mode by mode if it is linear, else on the grid.

use super::modes::ModalRun;
use super::trace::{Given, Trace, last_frame};
use crate::core::{difference, max_norm};
use crate::stencil::problem::{Series, Truth};
use crate::stencil::scheme::{Scheme, Solver};

/// A nonlinear run is cut short after this many updates of a point, which take a few seconds.
const MOST_UPDATES: f64 = 1e9;

impl Trace {
    pub(crate) fn of(scheme: &Scheme, series: &Series, until: f64, given: Given) -> Self {
        if scheme.equation().is_linear() {
            ModalRun::new(scheme, series, given).trace(until)
        } else {
            Self::by_stepping(scheme, series, until, given)
        }
    }

    /// Steps on the grid. The trace ends early where the truth cannot be resolved, or would take too long.
    fn by_stepping(scheme: &Scheme, series: &Series, until: f64, given: Given) -> Self {
        let (given, dt) = (given.frames(scheme), scheme.dt());
        let affordable = MOST_UPDATES / (scheme.grid().points() as f64 + 100.0) * dt;
        let last = last_frame(scheme, until.min(affordable), given);
        let mut truth = Truth::new(series, *scheme.equation(), *scheme.grid());
        let mut trace = Self { errors: Vec::new(), solution: Vec::new(), truth: Vec::new() };
        let Some(start) = (0..given).map(|frame| truth.at(frame as f64 * dt)).collect() else {
            return trace;
        };
        let mut solver = Solver::new(scheme, start);
        for frame in given as u64..=last {
            solver.step();
            if frame < 16 || frame % last.div_ceil(200) == 0 || frame == last {
                if max_norm(solver.frame().iter().copied()).is_infinite() {
                    trace.errors.push((frame as f64 * dt, f64::INFINITY));
                    break;
                }
                let Some(exact) = truth.at(frame as f64 * dt) else { break };
                trace
                    .errors
                    .push((frame as f64 * dt, max_norm(difference(solver.frame(), &exact))));
                (trace.solution, trace.truth) = (solver.frame().to_vec(), exact);
            }
        }
        trace
    }
}

/// The last error of a [`Trace`], at far less cost.
pub(crate) fn final_error(scheme: &Scheme, series: &Series, until: f64, given: Given) -> f64 {
    if scheme.equation().is_linear() {
        ModalRun::new(scheme, series, given).final_error(until)
    } else {
        Trace::by_stepping(scheme, series, until, given).final_error()
    }
}
