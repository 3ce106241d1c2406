//! The paper's method of lines: stencils for one equation, grid and step on a line.

pub(crate) mod baselines;
pub(crate) mod boundaries;
pub(crate) mod cases;
pub(crate) mod chaos;
pub(crate) mod evaluate;
pub(crate) mod export;
pub(crate) mod gradcheck;
pub(crate) mod model;
pub(crate) mod nn;
#[cfg(feature = "cli")]
pub(crate) mod plot;
#[cfg(feature = "cli")]
pub(crate) mod print;
pub(crate) mod problem;
pub(crate) mod report;
pub(crate) mod scheme;
pub(crate) mod settings;
pub(crate) mod setup;
pub(crate) mod stability;
pub(crate) mod train;
pub(crate) mod training;
