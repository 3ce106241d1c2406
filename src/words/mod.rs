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

pub(crate) use comparison::comparison;
pub(crate) use export::{export, flux_export};
pub(crate) use gradients::{flux_gradients, gradients};
pub(crate) use inspection::inspection;
pub use printout::Printout;
pub(crate) use simulation::simulation;
pub(crate) use study::study;
pub(crate) use summary::summary;
