//! The interior-point search: BFGS on log J + μ · barrier for a falling μ, then a proof.
//!
//! It sees only vectors. What they mean is known to its [`Goal`], its [`Conditions`] and its
//! [`StableSet`].

mod descent;
mod given;
mod stages;
#[cfg(test)]
mod tests;

pub(super) use descent::Search;
pub(super) use given::{Conditions, Goal, StableSet, constant};
pub(super) use stages::{Candidate, STAGES};
