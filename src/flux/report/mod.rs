//! The calls on a flux, and their reports.

mod comparison;
mod export;
mod flow;
mod gradients;
mod simulation;
mod summary;

pub use comparison::{FluxComparison, FluxContender, compare_fluxes};
pub use export::FluxExport;
pub use flow::save_flow;
pub use gradients::{FluxGradients, gradcheck_flux};
pub use simulation::{FluxSimulation, Problem};
pub use summary::FluxSummary;
#[cfg(feature = "cli")]
pub(crate) use summary::TURN_POINTS;
