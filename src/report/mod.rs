//! What the calls give back. Each report serialises to the JSON that its command prints, and lists
//! its [`Advice`](crate::Advice) beside that.

pub(crate) mod comparison;
mod concerns;
pub(crate) mod export;
pub(crate) mod gradients;
mod reference;
pub(crate) mod simulation;
pub(crate) mod summary;
mod training;

pub use comparison::{Comparison, Verdict};
pub use export::Export;
pub use gradients::{Gradients, Slip};
pub use simulation::Simulation;
pub use summary::{BandError, Inspection, Summary};

pub use crate::advice::{Cause, Diagnosis, Remedy};
pub use crate::evaluate::{Contender, FrameError, Run};
pub use crate::files::DataSummary;
