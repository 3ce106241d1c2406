//! Grids of experiments, run in parallel into a folder that survives interruption.

mod blame;
mod design;
mod experiment;
#[cfg(feature = "cli")]
mod figures;
mod finding;
mod folder;
mod grid_file;
mod manifest;
mod print;
mod request;
mod runner;
mod summary;
mod table;

#[cfg(feature = "cli")]
pub(crate) use figures::study_figure;
pub(crate) use print::print_study;
pub use request::{Study, StudyReport};
pub use summary::{Estimate, Group, Level, Measure, MethodStatistics, Statistics};
