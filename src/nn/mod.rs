//! Stencils and their time steppers as candle modules.

mod adam;
mod autograd;
mod barrier;
pub(crate) mod engine;
mod layer;
mod penalty;
mod physical;
mod spectral;
mod stepper;

pub(crate) use adam::Adam;
pub(crate) use barrier::Barrier;
pub use layer::{Stencil, StencilConfig, stencil};
pub use stepper::{State, Stepper};
