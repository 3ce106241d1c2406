//! What the commands print of a flux.

mod comparison;
mod simulation;
mod summary;

pub(super) use comparison::comparison;
pub(super) use simulation::simulation;
pub(super) use summary::{add_weights, summary, verdict};
