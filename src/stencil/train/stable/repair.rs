//! The way back to a certified scheme from weights that were changed elsewhere.

use nalgebra::DMatrix;

use super::damping::gentle;
use super::modes::FourierModes;
use super::refusal::check_symmetry;
use crate::core::{
    Certificate, Error, Goal, Objective, Result, STAGES, Search, Sum, Tally, constant_curvature,
    difference, dot, norm,
};
use crate::stencil::scheme::Scheme;
use crate::stencil::train::constraints::{Constraints, View};

/// A certified scheme whose weights are near those of `scheme`, and sum to 0.
///
/// Use it after fine-tuning, or after a cast to `f32`. The repair removes each stencil's mean, and
/// if the proof still fails, minimises ‖dt (w − w_given)‖ inside the stable set. That restores
/// stability, not accuracy: weights that were far from stable move far. Nor does the repair keep
/// exactness for polynomials; to regain either, save the result, and train with that file as `init`.
///
/// The repair covers the scheme's range of speeds, and makes the stencils symmetric if that range
/// crosses 0. A nonlinear scheme then passes the linearised check.
pub fn repair(scheme: &Scheme) -> Result<Scheme> {
    scheme.check_periodic("a repair serves")?;
    let constraints = Constraints::new(scheme, 0, false)?.around(scheme.weights());
    let given = scheme.with_weights(&constraints.origin)?;
    match Certificate::of(&given) {
        Certificate::Proved => Ok(given),
        _ => scheme.with_weights(&nearest_stable(scheme, &constraints)?),
    }
}

/// Stable weights near the origin of the constraints.
pub(super) fn nearest_stable(scheme: &Scheme, constraints: &Constraints) -> Result<Vec<f64>> {
    check_symmetry(scheme, constraints)?;
    let Constraints { parts, origin, directions, views, .. } = constraints;
    let seen = |weights: &[f64]| views.iter().flat_map(|view| view.of(weights)).collect::<Vec<_>>();
    let changes = directions.iter().flat_map(|direction| seen(direction));
    let goal = Goal {
        loss: &Sum(views
            .iter()
            .map(|view| (1.0, Box::new(StepDistance { origin, view })))
            .collect()),
        curvature: constant_curvature(
            DMatrix::from_iterator(seen(origin).len(), directions.len(), changes).qr().r(),
        ),
        floor: (f64::EPSILON * norm(&seen(origin))).powi(2),
    };
    let (set, tally) = (FourierModes::new(scheme, parts), &mut Tally::silent(usize::MAX));
    let mut search = Search { goal, conditions: constraints, set, tally };
    let mut candidates = Vec::new();
    // Stopping at μ = 0.1 leaves some margin between the result and the edge.
    search.follow(gentle(scheme, constraints)?, &STAGES[..5], &mut candidates)?;
    match search.best_certified(candidates)? {
        Some(best) => Ok(best.point),
        None => Err(Error::NoScheme {
            reason: "none found: no stable stencil near these weights; train a new one".into(),
        }),
    }
}

/// ½‖dt (w − w_origin)‖², for one combination of the stencils.
struct StepDistance<'a> {
    origin: &'a [f64],
    view: &'a View,
}

impl Objective for StepDistance<'_> {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.gradient(x)?.0)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let gap = self.view.of(&difference(x, self.origin));
        let scales = self.view.scales.iter();
        let gradient = scales.flat_map(|scale| gap.iter().map(move |gap| scale * gap));
        Ok((0.5 * dot(&gap, &gap), gradient.collect()))
    }
}
