//! What is said of a flux.

mod comparison;
mod simulation;
mod summary;

pub(crate) use comparison::comparison;
pub(crate) use simulation::simulation;
pub(super) use summary::verdict;
pub(crate) use summary::{inspection, summary};
