//! Runs a flux or a baseline through a flow.

mod baselines;
mod method;
mod splitting;
#[cfg(test)]
mod tests;

pub(crate) use baselines::Lines;
pub use method::FlowRun;
pub(crate) use method::{Arrival, Carrier};
pub(crate) use splitting::{Move, Physics, moves};
