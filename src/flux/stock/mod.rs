//! The sweeps in candle's stock operations, which are differentiable and run on any device.

mod cells;
mod moves;
mod shifts;
mod strip;
mod transport;

pub(crate) use strip::{StockRule, TensorStrip};
pub use transport::Transport;
