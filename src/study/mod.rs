//! Grids of experiments, run in parallel into a folder that survives interruption.

mod experiment;
mod folder;
mod grid;
mod grid_file;
mod runner;
mod summary;
mod table;

pub(crate) use experiment::Row;
pub(crate) use folder::Folder;
pub(crate) use grid::{Axis, Grid};
pub(crate) use grid_file::GridFile;
pub(crate) use runner::run;
pub(crate) use summary::{Estimate, Group, Measure, Results, Summary};
pub(crate) use table::write_table;
