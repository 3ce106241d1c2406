//! Fluxes in candle: as a module, and as the losses that they are learned by.

mod barrier;
mod clipped_step;
mod front_loss;
mod loss;
mod rules;
mod shifts;
mod spectrum;
mod transport;

pub(crate) use barrier::FluxBarrier;
pub(crate) use front_loss::FrontLoss;
pub(crate) use loss::FluxLoss;
pub use transport::Transport;
