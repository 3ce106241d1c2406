//! Stencils, their time steppers and fluxes as candle modules.

mod adam;
mod autograd;
mod barrier;
mod batches;
mod config;
mod ends;
pub(crate) mod engine;
mod flux;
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
pub(crate) use ends::{MatrixBarrier, RowLoss};
pub use flux::Transport;
pub(crate) use flux::{FluxBarrier, FluxLoss, FrontLoss};
pub use layer::{Stencil, stencil};
pub(crate) use recurrence::Recurrence;
pub use stepper::{State, Stepper};
