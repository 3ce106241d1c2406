//! The paper's method of lines: stencils for one equation, grid and step on a line.

pub(crate) mod baselines;
mod boundaries;
pub(crate) mod cases;
pub(crate) mod chaos;
pub(crate) mod evaluate;
mod export;
pub(crate) mod family;
mod gradcheck;
pub(crate) mod model;
pub(crate) mod nn;
#[cfg(feature = "cli")]
pub(crate) mod plot;
mod print;
pub(crate) mod problem;
pub(crate) mod report;
pub(crate) mod scheme;
pub(crate) mod settings;
pub(crate) mod setup;
pub(crate) mod stability;
mod subjects;
pub(crate) mod train;
pub(crate) mod training;
