//! Runs a flux or a baseline through a flow.

mod baselines;
mod method;
mod osmp;
mod reconstruction;
mod split;
#[cfg(test)]
mod tests;

pub(crate) use baselines::UnsplitScheme;
pub use method::FlowRun;
pub(crate) use method::{RunResult, TransportMethod};
