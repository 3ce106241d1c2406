//! A flux in candle's stock operations: on a grid, and on waves.

mod barrier;
mod loss;
mod spectrum;
mod transport;

pub(crate) use barrier::FluxBarrier;
pub(crate) use loss::FluxLoss;
pub use transport::Transport;
