//! Grids of experiments, run in parallel into a folder that survives interruption.

mod blame;
pub(crate) mod design;
mod experiment;
pub(crate) mod folder;
mod grid_file;
mod manifest;
mod request;
mod runner;
pub(crate) mod summary;
mod table;

pub use request::{Study, StudyReport};
pub use summary::{Estimate, Group, Level, Measure, MethodStatistics, Statistics};
