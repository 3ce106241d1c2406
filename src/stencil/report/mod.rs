//! The reports that the calls on stencils give back, and the work that makes each. A report serialises
//! to the JSON that its command prints, and lists its [`Advice`](crate::Advice) beside that JSON.

mod beaten;
mod comparison;
mod concerns;
mod export;
mod inspection;
mod meaning;
mod reference;
mod regridding;
mod simulation;
mod summary;
mod training;

pub use comparison::Comparison;
pub(crate) use comparison::compare_stencils;
pub use export::Export;
pub(crate) use export::export_stencil;
pub use inspection::Inspection;
pub(crate) use inspection::inspect_stencil;
pub use simulation::Simulation;
pub(crate) use simulation::simulate_stencil;
pub use summary::Summary;
pub(crate) use training::{new_stencil, train_stencil, train_stencil_on};
