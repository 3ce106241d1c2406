//! The classical schemes that someone would use in place of a model, and how each fares.

mod classical;
mod contender;
mod finer;
mod forecast;
mod spectral;

pub(crate) use classical::{largest_lagrange_step, lined_up};
pub use contender::Contender;
pub(crate) use contender::{ErrorMetric, challengers, contenders};
pub(crate) use finer::Runner;
pub use spectral::SpectralLimit;
