//! The proved point nearest to a given one.

use nalgebra::DMatrix;

use super::descent::Search;
use super::given::{Conditions, Goal, StableSet, constant_curvature};
use super::tally::Tally;
use crate::core::error::Result;
use crate::core::numeric::{difference, dot};
use crate::core::optim::Objective;

/// Minimises the distance to `target` under the conditions and inside the set, from a `start` that lies in both.
pub(crate) fn nearest_proved(
    target: &[f64],
    conditions: &dyn Conditions,
    set: impl StableSet,
    start: Vec<f64>,
    stages: &[f64],
) -> Result<Option<Vec<f64>>> {
    let (directions, loss) = (conditions.directions(), Distance(conditions.project(target)));
    let columns = DMatrix::from_fn(start.len(), directions.len(), |i, j| directions[j][i]);
    let goal =
        Goal { loss: &loss, curvature: constant_curvature(columns), floor: f64::EPSILON.powi(2) };
    let mut search = Search { goal, conditions, set, tally: &mut Tally::silent(usize::MAX) };
    let mut candidates = Vec::new();
    search.nominate(loss.0.clone(), &mut candidates)?;
    search.follow(start, stages, &mut candidates)?;
    Ok(search.best_certified(candidates)?.map(|best| best.point))
}

/// ½‖x − these values‖².
pub(super) struct Distance(pub Vec<f64>);

impl Objective for Distance {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.gradient(x)?.0)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let gap = difference(x, &self.0);
        Ok((0.5 * dot(&gap, &gap), gap))
    }
}
