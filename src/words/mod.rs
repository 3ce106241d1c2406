//! Reports laid out for people. As in errors, a setting is named in backticks.

mod chaos;
mod comparison;
mod describe;
mod ends;
mod export;
pub(crate) mod flux;
mod gradients;
mod inspection;
mod printout;
mod simulation;
mod study;
mod summary;
mod verdict;

pub(crate) use comparison::print_comparison;
pub(crate) use export::{flux_export, print_export};
pub(crate) use gradients::{flux_gradients, print_gradients};
pub(crate) use inspection::print_inspection;
pub use printout::Printout;
pub(crate) use simulation::print_simulation;
pub(crate) use study::print_study;
pub(crate) use summary::print_summary;
