//! Stencils and their time steppers as candle modules, and the engines that compute the recurrent loss.

mod barrier;
mod closures;
mod config;
mod driven;
mod engine;
mod fused;
mod layer;
mod loss;
mod penalty;
mod recurrence;
mod spectral;
mod stepper;
mod stock;

pub(crate) use barrier::Barrier;
pub use config::StencilConfig;
pub use layer::{Stencil, stencil};
pub use loss::Loss;
pub(crate) use recurrence::Recurrence;
pub use stepper::Stepper;
