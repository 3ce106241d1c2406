//! Minimisation that sees only a function and its gradient.

mod adam;
mod bfgs;
mod subspace;

pub(crate) use adam::Adam;
pub(crate) use bfgs::{Bfgs, LineSearch};
pub(crate) use subspace::Subspace;

use super::error::Result;
use super::numeric::add_scaled;
use super::text::named_enum;

/// A function to minimise. NaN or infinity means that the point is of no use.
pub(crate) trait Objective: Send + Sync {
    /// The value alone, with the same bits as [`gradient`](Self::gradient) gives for it.
    fn value(&self, x: &[f64]) -> Result<f64>;

    /// The value and the gradient.
    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)>;
}

/// A weighted sum of functions.
pub(crate) struct Sum<T: ?Sized>(pub Vec<(f64, Box<T>)>);

impl<T: Objective + ?Sized> Objective for Sum<T> {
    fn value(&self, x: &[f64]) -> Result<f64> {
        self.0.iter().try_fold(0.0, |sum, (share, term)| Ok(sum + share * term.value(x)?))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.0.iter().try_fold((0.0, vec![0.0; x.len()]), |(sum, total), (share, term)| {
            let (value, gradient) = term.gradient(x)?;
            Ok((sum + share * value, add_scaled(&total, *share, &gradient)))
        })
    }
}

/// Where a minimisation stands.
pub(crate) struct Position {
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    /// Probes and gradients together.
    pub evaluations: usize,
}

impl Position {
    pub(crate) fn new(objective: &dyn Objective, x: Vec<f64>) -> Result<Self> {
        let (value, gradient) = objective.gradient(&x)?;
        Ok(Self { x, value, gradient, evaluations: 1 })
    }

    pub(crate) fn is_stationary(&self) -> bool {
        self.value.is_finite() && self.gradient.iter().all(|&slope| slope == 0.0)
    }
}

/// A minimisation that advances one iteration at a time.
pub(crate) trait Minimiser {
    fn position(&mut self) -> &mut Position;

    /// Takes one step, or stays where it is and says why it cannot.
    fn step(&mut self, objective: &dyn Objective) -> Result<Option<Stop>>;
}

named_enum! {
    /// Why an optimiser stopped.
    pub enum Stop for "stop" {
        /// No further gain is within reach.
        Converged = "converged",
        /// The optimiser used all the iterations that it was allowed.
        MaxIterations = "max_iterations",
        /// No step of the line search lowered the loss.
        LineSearchFailed = "line_search_failed",
        /// The caller cancelled the training.
        Cancelled = "cancelled",
        /// The time limit was reached.
        TimeLimit = "time_limit",
    }
}

named_enum! {
    /// What minimises the loss in the paper's method.
    pub enum Optimizer for "optimizer" {
        /// BFGS with the paper's line search.
        Bfgs = "bfgs",
        /// Steepest descent with the paper's line search.
        Descent = "descent",
        /// candle-nn's Adam, which takes all the iterations that it is allowed.
        Adam = "adam",
    }
}
