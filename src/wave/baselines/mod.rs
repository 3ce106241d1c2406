//! The classical wave schemes, and the search for the grid and the step on which each is cheapest.

mod contest;
mod designs;
mod test;
mod transforms;

pub use contest::WaveContender;
pub(crate) use contest::contest;
pub(crate) use test::{FINEST, TRUE_PPW, Test, true_traces};
