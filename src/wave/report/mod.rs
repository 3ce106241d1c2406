//! What each call gives for a wave scheme, as data and in words.

mod comparison;
mod export;
mod gradients;
mod setup;
mod simulation;
mod summary;

pub use comparison::WaveComparison;
pub use export::WaveExport;
pub(super) use gradients::WaveSubject;
#[cfg(feature = "cli")]
pub(super) use setup::Setup;
pub use simulation::WaveSimulation;
pub use summary::WaveSummary;
