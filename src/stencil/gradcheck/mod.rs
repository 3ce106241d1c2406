//! The gradient of the recurrent loss by a stencil's weights, computed in every way we have.

mod backprop;
mod check;
mod finite;
mod mistakes;
mod rounding;
#[cfg(test)]
mod tests;

pub(crate) use backprop::Backprop;
pub(crate) use mistakes::mistaken_gradients;
