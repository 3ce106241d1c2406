//! The transport flux: a face rule that is linear in the field, with a table of weights.

mod accuracy;
mod barrier;
mod flow_check;
mod gradcheck;
mod kernel;
mod loss;
mod proof;
mod shear;
mod spectrum;
mod stable_set;
mod stock;
mod training;
mod user_loss;
mod variance;
mod waves;
mod weights;

pub(crate) use accuracy::flux_band_error;
#[cfg(feature = "cli")]
pub(crate) use accuracy::flux_wave_error;
pub(crate) use shear::Stencils;
pub(crate) use training::{starting_table, table_band, table_sizes, table_waves, train_table};
#[cfg(test)]
pub(crate) use variance::variance_gain;
pub(crate) use waves::Waves;
pub(crate) use weights::{DAMPING, Table};
