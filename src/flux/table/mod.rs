//! The transport flux: a face rule that is linear in the field, with a table of weights.

mod barrier;
mod flow_check;
mod gradcheck;
mod loss;
mod proof;
mod shear;
mod spectrum;
mod stable_set;
mod training;
mod variance;
mod waves;
mod weights;

pub use flow_check::Assurance;
pub use proof::FluxStability;
pub(crate) use proof::{growth_at, highest};
pub(crate) use shear::Stencils;
pub(crate) use training::{starting_table, train_table};
#[cfg(test)]
pub(crate) use variance::variance_gain;
pub(crate) use waves::Waves;
pub(crate) use weights::{ANY, DAMPING, Face, Table};
