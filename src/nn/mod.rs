//! Stencils and their time steppers as candle modules.

mod adam;
mod autograd;
mod barrier;
mod engine;
mod layer;
mod penalty;
mod physical;
mod spectral;
mod stepper;

pub(crate) use adam::Adam;
pub(crate) use barrier::Barrier;
pub use engine::{Engine, Loss};
pub use layer::{Stencil, StencilConfig, stencil};
pub use stepper::{State, Stepper};
