//! The calls on a flux, and their reports.

mod comparison;
mod export;
mod flow;
mod gradients;
mod labels;
mod problem;
mod simulation;
mod summary;

pub(crate) use comparison::rank_fluxes;
pub use comparison::{FluxComparison, FluxContender};
pub use export::FluxExport;
pub(crate) use export::export_flux;
pub(crate) use flow::flow_writer;
pub use flow::save_flow;
pub(crate) use gradients::FluxSubject;
pub use problem::{Edge, Problem};
pub use simulation::FluxSimulation;
pub(crate) use simulation::simulate_flux;
pub use summary::FluxSummary;
pub(crate) use summary::{FluxInspection, TURN_POINTS};
