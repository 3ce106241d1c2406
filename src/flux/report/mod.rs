//! The calls on a flux, and their reports.

mod comparison;
mod export;
mod flow;
mod gradients;
mod simulation;
mod summary;

pub(crate) use comparison::rank_fluxes;
pub use comparison::{FluxComparison, FluxContender};
pub use export::FluxExport;
pub(crate) use export::export_flux;
#[cfg(feature = "cli")]
pub(crate) use flow::flow_writer;
pub use flow::save_flow;
pub(crate) use gradients::FluxSubject;
pub(crate) use simulation::simulate_flux;
pub use simulation::{FluxSimulation, Problem};
pub use summary::FluxSummary;
pub(crate) use summary::{FluxInspection, TURN_POINTS};
