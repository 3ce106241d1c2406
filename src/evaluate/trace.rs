//! The error of a whole run, sampled in time.

use super::ModalRun;
use crate::error::Result;
use crate::numeric::max_norm;
use crate::problem::Series;
use crate::scheme::Scheme;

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
    pub(crate) fn of(scheme: &Scheme, series: &Series, until: f64) -> Result<Self> {
        Ok(ModalRun::new(scheme, series).trace(until))
    }

    pub(crate) fn max_error(&self) -> f64 {
        max_norm(self.errors.iter().map(|&(_, error)| error))
    }

    pub(crate) fn final_error(&self) -> f64 {
        self.errors.last().map_or(f64::NAN, |&(_, error)| error)
    }
}

/// The last error of a [`Trace`], at far less cost.
pub(crate) fn final_error(scheme: &Scheme, series: &Series, until: f64) -> Result<f64> {
    Ok(ModalRun::new(scheme, series).final_error(until))
}
