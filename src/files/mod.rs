//! Reading: bytes to named arrays, and what an array's axes and coordinates mean.

mod axes;
mod coordinate;
mod data;
mod fields;
mod formats;
mod gradient;
mod layout;
mod options;
mod selection;
mod trajectories;
mod variables;

pub use axes::Axis;
pub use data::Data;
pub(crate) use fields::read_fields;
pub(crate) use formats::npy_header;
pub(crate) use gradient::read_gradient;
pub use options::ReadOptions;
pub(crate) use selection::select;
pub use trajectories::DataSummary;
pub(crate) use trajectories::{Piece, Trajectories};
