//! Reading: bytes to named arrays, and what an array's axes and coordinates mean.

mod axes;
mod coordinates;
mod data;
mod datum;
mod fields;
mod formats;
mod gradient;
mod grid_axes;
mod gridded;
mod layout;
mod names;
mod options;
mod resample;
mod selection;
mod solution;
mod spacing;
mod trajectories;
mod units;
mod values;

pub use axes::Axis;
pub use data::Data;
pub use datum::Datum;
pub(crate) use fields::read_fields;
#[cfg(feature = "cli")]
pub use formats::Labelled;
pub(crate) use formats::npy_header;
pub(crate) use gradient::read_gradient;
pub(crate) use gridded::{GridFile, Gridded};
pub use options::ReadOptions;
pub(crate) use selection::select;
pub use trajectories::DataSummary;
pub(crate) use trajectories::Trajectories;
