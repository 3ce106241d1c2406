//! The ends of a line in candle, all in stock operations.

mod barrier;
mod layer;
mod loss;
mod operator;
mod rollout;

pub(crate) use barrier::MatrixBarrier;
pub(super) use layer::EndLayer;
pub(crate) use loss::RowLoss;
