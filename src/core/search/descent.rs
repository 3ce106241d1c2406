//! One stage of the search: BFGS on log J + μ · barrier.

use nalgebra::DMatrix;

use super::given::{Conditions, Goal, StableSet};
use super::tally::Tally;
use crate::core::error::Result;
use crate::core::numeric::{add_scaled, difference};
use crate::core::optim::{Bfgs, LineSearch, Minimiser, Objective, Subspace};

/// The variables are rescaled after this many iterations.
const ROUND: usize = 30;
/// How often a stage is redone with more samples before it is given up.
const MOST_ATTEMPTS: usize = 12;

pub(crate) struct Search<'a, 'b, S> {
    pub goal: Goal<'a>,
    pub conditions: &'a dyn Conditions,
    pub set: S,
    pub tally: &'a mut Tally<'b>,
}

impl<S: StableSet> Search<'_, '_, S> {
    /// Minimises at one μ from a stable point, and returns another, if it finds one.
    pub(crate) fn stage(&mut self, start: &[f64], mu: f64) -> Result<Option<Vec<f64>>> {
        for _ in 0..MOST_ATTEMPTS {
            let end = self.conditions.tidy(&self.descend(start, mu)?);
            let offenders = self.set.scan(&end)?;
            if offenders.is_empty() {
                return Ok(Some(end));
            }
            // The optimiser has slipped out between the samples.
            self.set.add_samples(&offenders)?;
        }
        Ok(None)
    }

    /// Walks from a stable point to one that also meets the conditions, staying stable.
    pub(super) fn approach(&mut self, mut point: Vec<f64>, mu: f64) -> Result<Option<Vec<f64>>> {
        'rounds: for _ in 0..S::MOST_ROUNDS {
            if self.conditions.are_met(&point) {
                return Ok(Some(point));
            }
            let Some(centred) = self.stage(&point, mu)? else { break };
            let gap = difference(&self.conditions.project(&centred), &centred);
            for halvings in 0..12 {
                point = add_scaled(&centred, 0.5f64.powi(halvings), &gap);
                if self.set.contains(&point)? {
                    continue 'rounds;
                }
            }
            break;
        }
        Ok(None)
    }

    fn descend(&mut self, start: &[f64], mu: f64) -> Result<Vec<f64>> {
        let interior = Interior { goal: &self.goal, barrier: self.set.barrier(), mu };
        let mut point = start.to_vec();
        for _ in 0..S::MOST_ROUNDS {
            let directions = self.rescaled_directions(&point)?;
            let space = Subspace { objective: &interior, origin: point, directions };
            let mut bfgs =
                Bfgs::scaled(&space, vec![0.0; space.directions.len()], LineSearch::ARMIJO)?;
            let first = bfgs.at.value;
            for _ in 0..ROUND {
                let before = bfgs.at.value;
                if self.tally.is_spent() || bfgs.step(&space)?.is_some() {
                    break;
                }
                self.tally.record(
                    self.goal.loss.value(&space.point(&bfgs.at.x))?,
                    std::mem::take(&mut bfgs.at.evaluations),
                );
                if before - bfgs.at.value < 1e-7 {
                    break;
                }
            }
            self.tally.evaluations += bfgs.at.evaluations;
            point = space.point(&bfgs.at.x);
            if !first.is_finite() || first - bfgs.at.value < S::LEAST_GAIN {
                break;
            }
        }
        Ok(point)
    }

    /// Directions in which log J curves about equally. In the plain ones its curvatures span twenty
    /// orders of magnitude, since smooth data says little about short waves.
    fn rescaled_directions(&self, point: &[f64]) -> Result<Vec<Vec<f64>>> {
        let loss = self.goal.loss.value(point)? + self.goal.floor;
        let (directions, curvature) =
            (self.conditions.directions(), &(self.goal.curvature)(point)?);
        let count = directions.len();
        let mut stack = DMatrix::identity(count + curvature.nrows(), count);
        stack.rows_mut(count, curvature.nrows()).copy_from(&(curvature / loss.sqrt()));
        let r = stack.qr().r();
        // Solves (rescaled) R = (directions) a column at a time.
        let mut rescaled: Vec<Vec<f64>> = Vec::new();
        for (j, direction) in directions.iter().enumerate() {
            let rest = (0..j)
                .fold(direction.clone(), |rest, i| add_scaled(&rest, -r[(i, j)], &rescaled[i]));
            rescaled.push(rest.iter().map(|value| value / r[(j, j)]).collect());
        }
        Ok(rescaled)
    }
}

/// log J + μ · barrier. The logarithm makes μ mean the same whatever the size of J.
struct Interior<'a> {
    goal: &'a Goal<'a>,
    barrier: &'a dyn Objective,
    mu: f64,
}

impl Objective for Interior<'_> {
    fn value(&self, x: &[f64]) -> Result<f64> {
        match self.barrier.value(x)? {
            barrier if barrier.is_finite() => {
                Ok((self.goal.loss.value(x)? + self.goal.floor).ln() + self.mu * barrier)
            }
            _ => Ok(f64::INFINITY),
        }
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let (barrier, by_barrier) = self.barrier.gradient(x)?;
        let (loss, by_loss) = self.goal.loss.gradient(x)?;
        let loss = loss + self.goal.floor;
        let gradient = by_loss
            .iter()
            .zip(by_barrier)
            .map(|(by_loss, by_barrier)| by_loss / loss + self.mu * by_barrier);
        Ok((loss.ln() + self.mu * barrier, gradient.collect()))
    }
}
