//! Reading: bytes to named arrays, and what an array's axes and coordinates mean.

mod axes;
mod boundary_data;
mod coordinate_search;
mod coordinates;
mod dates;
mod entries;
mod evidence;
mod fields;
mod formats;
mod gradient;
mod grid_file;
mod gridded;
mod layout;
mod names;
mod options;
mod placement;
mod places;
mod resample;
mod roles;
mod selection;
mod solution;
mod source;
mod spacing;
mod trajectories;
mod units;
mod values;

pub use axes::Axis;
pub(crate) use axes::{AXIS_NAMES, SPACE};
pub use boundary_data::BoundaryData;
pub(crate) use boundary_data::BoundaryValues;
pub(crate) use coordinates::Coordinate;
pub(crate) use entries::Entries;
pub(crate) use fields::read_fields;
#[cfg(feature = "cli")]
pub use formats::Labelled;
pub(crate) use gradient::read_gradient;
pub(crate) use grid_file::{ArrayId, GridFile};
pub(crate) use gridded::Gridded;
pub(crate) use names::leaf;
pub use options::ReadOptions;
pub(crate) use places::read_places;
pub(crate) use selection::select;
pub use source::Data;
pub use trajectories::DataSummary;
pub(crate) use trajectories::Trajectories;
pub(crate) use units::{Measure, Unit};
