//! Minimisation that sees only a function and its gradient.

mod bfgs;

pub(crate) use bfgs::{Bfgs, LineSearch};

use crate::error::Result;
use crate::text::named_enum;

/// A function to minimise. NaN or infinity means that the point is of no use.
pub(crate) trait Objective: Send + Sync {
    /// The value alone, with the same bits as [`gradient`](Self::gradient) gives for it.
    fn value(&self, x: &[f64]) -> Result<f64>;

    /// The value and the gradient.
    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)>;
}

named_enum! {
    /// Why an optimiser stopped.
    pub enum Stop for "stop" {
        /// No further gain is within reach.
        Converged = "converged",
        /// It used all the iterations that it was allowed.
        MaxIterations = "max_iterations",
        /// No step of the line search lowered the loss.
        LineSearchFailed = "line_search_failed",
    }
}
