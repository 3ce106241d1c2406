//! Runs a flux or a baseline through a flow.

mod baselines;
mod method;
mod narrow_rows;
mod osmp;
mod reconstruction;
mod split;
mod split_rule;
mod statistics;
#[cfg(test)]
mod tests;
mod unsplit;

pub(crate) use baselines::UnsplitScheme;
pub(crate) use method::{RunResult, TransportMethod};
pub use statistics::{Budget, FlowRun};
