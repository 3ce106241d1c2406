//! Stencils and their time steppers as candle modules.

mod adam;
mod autograd;
mod barrier;
mod batches;
mod config;
pub(crate) mod engine;
mod fused;
mod layer;
mod op;
mod penalty;
mod recurrence;
mod spectral;
mod stepper;
mod stock;

pub(crate) use adam::Adam;
pub(crate) use barrier::Barrier;
pub use config::StencilConfig;
pub use layer::{Stencil, stencil};
pub(crate) use recurrence::Recurrence;
pub use stepper::{State, Stepper};
