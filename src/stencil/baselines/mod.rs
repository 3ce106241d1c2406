//! The classical schemes that someone would use in place of a model, and how each fares.

mod classical;
mod contender;
mod contest;
mod finer;
mod forecast;
mod metric;
mod spectral;

pub(crate) use classical::{largest_lagrange_step, lined_up};
pub use contender::Contender;
pub(crate) use contest::{challengers, contenders};
pub(crate) use forecast::Runner;
pub(crate) use metric::ErrorMetric;
pub use spectral::SpectralLimit;
