//! The monotone flux: a face rule that makes no new extrema.

mod fronts;
mod fused;
mod gradcheck;
mod loss;
mod network;
mod training;

pub(crate) use fronts::Fronts;
#[cfg(test)]
pub(crate) use network::UNITS;
pub(crate) use network::{BENDS, Limiter, Padded, with_sizes};
pub(crate) use training::{starting_limiter, train_limiter, training_fronts, with_live_units};
