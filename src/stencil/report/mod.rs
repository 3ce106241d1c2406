//! What the calls give back. Each report serialises to the JSON that its command prints, and lists
//! its [`Advice`](crate::Advice) beside that.

mod comparison;
mod concerns;
mod export;
mod gradients;
mod inspection;
mod reference;
mod row_gradients;
mod simulation;
mod summary;
mod training;

pub use comparison::{Comparison, compare};
pub use export::{Export, export};
pub use gradients::{Gradients, gradcheck};
#[cfg(feature = "cli")]
pub(crate) use gradients::{read_theirs, variables};
pub use inspection::{Inspection, inspect};
#[cfg(feature = "cli")]
pub(crate) use simulation::simulate_into;
pub use simulation::{Simulation, simulate, simulate_to_file, simulate_with_frames};
pub use summary::Summary;
