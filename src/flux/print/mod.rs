//! What is said of a flux.

mod comparison;
mod simulation;
mod summary;

pub(crate) use comparison::print_flux_comparison;
pub(crate) use simulation::print_flux_simulation;
pub(crate) use summary::{flux_verdict, print_flux_inspection, print_flux_summary};
