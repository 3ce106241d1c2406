//! Learns the weights of both passes, inside the set that the proof accepts.

mod gradcheck;
mod loss;
mod search;
mod stable_set;

pub(crate) use loss::PhaseLoss;
pub(crate) use search::{repaired, train_scheme, tuned};
