//! Reports laid out for people. As in errors, a setting is named in backticks.

mod comparison;
mod describe;
mod export;
mod inspection;
mod simulation;
mod summary;
mod verdict;

pub(crate) use comparison::print_comparison;
pub(crate) use describe::describe;
pub(crate) use export::{flux_export, print_export};
pub(crate) use inspection::print_inspection;
pub(crate) use simulation::print_simulation;
pub(crate) use summary::{describe_training, print_summary};
pub(crate) use verdict::in_words;
