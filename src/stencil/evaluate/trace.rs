//! The error of a whole run, sampled in time.

use super::last_frame;
use super::modes::ModalRun;
use crate::core::numeric::{difference, max_norm};
use crate::stencil::problem::{Series, Truth};
use crate::stencil::scheme::{Scheme, Solver};

/// A nonlinear run is cut short after this many updates of a point, which take a few seconds.
const MOST_UPDATES: f64 = 1e9;

/// A run from exact start-up frames.
pub(crate) struct Trace {
    /// Times and errors in max norm, at a few hundred steps that include the first and the last.
    pub errors: Vec<(f64, f64)>,
    /// The last frame, at points spread evenly over the period.
    pub solution: Vec<f64>,
    /// What it should be.
    pub truth: Vec<f64>,
}

impl Trace {
    pub(crate) fn of(scheme: &Scheme, series: &Series, until: f64) -> Self {
        match scheme.equation().is_linear() {
            true => ModalRun::new(scheme, series).trace(until),
            false => Self::by_stepping(scheme, series, until),
        }
    }

    /// It ends early where the truth cannot be resolved, or where it would take too long.
    fn by_stepping(scheme: &Scheme, series: &Series, until: f64) -> Self {
        let (given, dt) = (scheme.integrator().steps(), scheme.dt());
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

    /// When the run ended: `until`, unless that is over a step away.
    pub(crate) fn end(&self, scheme: &Scheme, until: f64) -> f64 {
        let reached = self.errors.last().map_or(0.0, |&(time, _)| time);
        if (reached - until).abs() > 1e-9 * until + scheme.dt() { reached } else { until }
    }

    pub(crate) fn max_error(&self) -> f64 {
        self.errors.iter().map(|&(_, error)| error).reduce(f64::max).unwrap_or(f64::NAN)
    }

    pub(crate) fn final_error(&self) -> f64 {
        self.errors.last().map_or(f64::NAN, |&(_, error)| error)
    }
}

/// The last error of a [`Trace`], at far less cost.
pub(crate) fn final_error(scheme: &Scheme, series: &Series, until: f64) -> f64 {
    match scheme.equation().is_linear() {
        true => ModalRun::new(scheme, series).final_error(until),
        false => Trace::by_stepping(scheme, series, until).final_error(),
    }
}
