//! The gradient of the recurrent loss by a stencil's weights, computed in every way we have.

mod backprop;
mod finite;
mod mistakes;
mod rounding;
#[cfg(test)]
mod tests;

pub(crate) use backprop::Backprop;
pub(crate) use finite::{gradient, slope};
pub use mistakes::Slip;
pub(crate) use mistakes::slip;
pub(crate) use rounding::Rounding;
