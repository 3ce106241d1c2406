//! The monotone flux: a face rule that makes no new extrema.

mod descent;
mod fronts;
mod fused;
mod gradcheck;
mod kernel;
mod loss;
mod network;
mod patches;
mod proof;
mod stock;
mod training;
mod user_loss;

pub(crate) use fronts::Fronts;
pub(crate) use kernel::Clip;
#[cfg(test)]
pub(crate) use network::UNITS;
pub(crate) use network::{Limiter, PECLET};
pub(crate) use training::{
    check_limiter_training, limiter_sizes, train_limiter, training_fronts, with_live_units,
};
