//! The way back to a certified scheme from weights that were changed elsewhere.

use super::goal::Goal;
use super::refusal::check_symmetry;
use super::region::Region;
use super::search::Search;
use super::stages::STAGES;
use super::starts;
use crate::error::{Error, Result};
use crate::scheme::Scheme;
use crate::stability::Certificate;
use crate::train::Tally;
use crate::train::constraints::Constraints;

/// A certified scheme whose weights are near those of `scheme`, and sum to 0.
///
/// Use it after fine-tuning, or after a cast to `f32`. It removes each stencil's mean, and if the
/// proof still fails, minimises ‖dt (w − w_given)‖ inside the stable set. That restores stability,
/// not accuracy: weights that were far from stable move far. Nor does it keep
/// exactness for polynomials; to regain either, train with the result as [`Init`](crate::Init).
///
/// It covers the scheme's range of speeds, and makes the stencils symmetric if that crosses 0. A
/// nonlinear scheme then passes the linearised check.
pub fn repair(scheme: &Scheme) -> Result<Scheme> {
    let constraints = Constraints::around(scheme, false)?;
    let given = scheme.with_weights(&constraints.origin)?;
    match Certificate::of(&given) {
        Certificate::Proved => Ok(given),
        _ => scheme.with_weights(&nearest(scheme, &constraints)?),
    }
}

/// The scheme's weights, or others near them, where the barrier is finite and a search can start.
pub(super) fn interior_point(scheme: &Scheme, symmetric: bool) -> Result<Vec<f64>> {
    let constraints = Constraints::around(scheme, symmetric)?;
    if Region::new(scheme).contains(&constraints.origin)? {
        return Ok(constraints.origin);
    }
    tracing::info!("the starting weights are not stable here, so they are repaired first");
    nearest(scheme, &constraints)
}

fn nearest(scheme: &Scheme, constraints: &Constraints) -> Result<Vec<f64>> {
    check_symmetry(scheme, constraints)?;
    let goal = Goal::distance(constraints);
    let mut silent = |_: &_| {};
    let tally = &mut Tally::new(usize::MAX, &mut silent);
    let mut search = Search { goal: &goal, constraints, region: Region::new(scheme), tally };
    let mut candidates = Vec::new();
    // Stopping at μ = 0.1 leaves some margin between the result and the edge.
    search.follow(starts::gentle(scheme, constraints)?, &STAGES[..5], &mut candidates)?;
    match search.best_certified(candidates)? {
        Some(best) => Ok(best.weights),
        None => Err(Error::NoScheme {
            reason: "none found: no stable stencil near these weights; train a new one".into(),
        }),
    }
}
