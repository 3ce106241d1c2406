//! The recurrent loss as the library offers it, for other people's optimisers.

use super::recurrence::Recurrence;
use crate::core::{Error, Result};
use crate::settings::Engine;
use crate::stencil::cases::{Cases, Windows};
use crate::stencil::scheme::{Parts, Scheme};

/// The recurrent loss J = ½ Σ_windows Σ_{q<Q} ‖ũ_q − u_q‖² as a function of ω, the 2n numbers
/// `[scheme.w1(), scheme.w2()].concat()`. With δ or γ, w3 and w4 follow.
pub struct Loss {
    objective: Box<dyn Recurrence>,
    parts: Parts,
}

impl Loss {
    /// The loss over `unroll` steps for the problem of `scheme`, whose own weights do not matter.
    pub fn new(scheme: &Scheme, cases: &Cases, unroll: usize, engine: Engine) -> Result<Self> {
        let parts = Parts::of(scheme);
        Ok(Self { objective: engine.loss(&Windows::new(scheme, cases, unroll)?, &parts)?, parts })
    }

    /// The loss J alone. This builds no graph, and gives the same bits as [`gradient`](Self::gradient).
    pub fn value(&self, weights: &[f64]) -> Result<f64> {
        self.objective.value(self.checked(weights)?)
    }

    /// The loss J and its gradient, by candle's autograd.
    pub fn gradient(&self, weights: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.objective.gradient(self.checked(weights)?)
    }

    fn checked<'a>(&self, weights: &'a [f64]) -> Result<&'a [f64]> {
        if weights.len() == self.parts.len() {
            return Ok(weights);
        }
        let reason = format!("numbers, where the stencils together have {}", self.parts.len());
        Err(Error::invalid("weights", format!("has {}", weights.len()), reason))
    }
}
