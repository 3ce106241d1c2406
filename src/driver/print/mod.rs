//! The parts of reports in words that all families share.

mod gradients;
mod training;

pub(crate) use training::describe_training;
