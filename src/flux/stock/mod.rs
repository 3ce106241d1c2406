//! The sweeps in candle's stock operations, which are differentiable and run on any device.

mod shifts;
mod strip;
mod transport;

pub use transport::Transport;
