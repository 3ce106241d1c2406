//! Transport by a flow, q_t + ∇·(u q) = ν ∇²q, one axis at a time.
//!
//! A sweep moves the volume U_i, in cells, through face i. It carries a pseudo-density ρ, which starts
//! at 1 and returns to it if the flow has no divergence. With the jumps d_i = q_{i+1} − q_i:
//!
//! ```text
//! ρ'_i = ρ_i − (U_i − U_{i−1})
//! F_i  = U_i (q_i + q_{i+1})/2 + H_i
//! q'_i = (ρ_i q_i − F_i + F_{i−1}) / ρ'_i
//! ```
//!
//! A rule for the face gives H, which is 0 where q is constant.

mod export;
pub(crate) mod family;
#[cfg(feature = "cli")]
mod figure;
mod flow;
mod geometry;
mod limiter;
pub(crate) mod model;
mod print;
mod problem;
pub(crate) mod report;
pub(crate) mod rule;
pub(crate) mod run;
mod settings;
pub(crate) mod stability;
pub(crate) mod stock;
mod sweep;
mod table;
pub(crate) mod training;
mod user_loss;

use crate::core::{Error, Result};

fn check_weights(name: &'static str, values: &[f64]) -> Result<()> {
    match values.iter().find(|value| value.is_nan() || value.abs() > 1e6) {
        Some(value) => {
            let reason = "but its weights must be finite, and at most 1e6 in size";
            Err(Error::invalid(name, format!("holds {value:e},"), reason))
        }
        None => Ok(()),
    }
}
