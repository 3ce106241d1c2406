//! What the calls give back. Each report serialises to the JSON that its command prints, and lists
//! its [`Advice`](crate::Advice) beside that.

pub(crate) mod comparison;
mod concerns;
mod ends;
pub(crate) mod export;
pub(crate) mod flux;
pub(crate) mod gradients;
mod judgement;
mod reference;
mod row_gradients;
pub(crate) mod simulation;
mod slip;
pub(crate) mod summary;
mod training;
mod verdict;

pub use comparison::Comparison;
pub use export::Export;
pub use flux::{
    FluxComparison, FluxContender, FluxExport, FluxGradients, FluxSimulation, FluxSummary, Problem,
};
pub use gradients::Gradients;
pub use simulation::Simulation;
pub use slip::Slip;
pub use summary::{BandError, Inspection, Summary};
pub use verdict::Verdict;

pub use crate::advice::{Cause, Diagnosis, Remedy};
pub use crate::evaluate::{
    Accuracy, Assurance, Chaos, Climate, Contender, FlowRun, FrameError, Lead, Run, SpectralLimit,
};
pub use crate::files::DataSummary;
pub use crate::stability::{EndStability, FluxStability};
