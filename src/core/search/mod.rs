//! The interior-point search: BFGS on log J + μ · barrier for a falling μ, then a proof.
//!
//! The search sees only vectors. What they mean is known to its [`Goal`], [`Conditions`] and [`StableSet`].

mod descent;
mod forecast;
mod given;
mod nearest;
mod stages;
mod tally;
#[cfg(test)]
mod tests;

pub(crate) use descent::Search;
pub(crate) use given::{Conditions, Free, Goal, Ruling, StableSet, constant_curvature};
pub(crate) use nearest::nearest_proved;
pub(crate) use stages::{Candidate, Certified, STAGES};
pub use tally::Progress;
pub(crate) use tally::{Tally, Watcher};
