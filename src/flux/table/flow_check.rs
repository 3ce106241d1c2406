//! What is known of a flux's variance in one flow, and whether by a proof or by a check.

use super::variance::variance_gain;
use super::weights::Table;
use crate::core::Result;
use crate::flux::geometry::WeightedFlow;
use crate::flux::problem::TransportProblem;
use crate::flux::stability::FlowStability;

/// How many cell-steps of an unsteady flow are checked in full, and about how many of a longer run.
/// Checking one costs as much as running ten.
const CHECKED_CELLS: [u64; 2] = [1 << 24, 1 << 21];

impl FlowStability {
    pub(crate) fn of_table(
        table: &Table,
        is_certified: bool,
        problem: &TransportProblem,
    ) -> Result<Self> {
        let physics = &problem.physics;

        if physics.is_shear {
            return Ok(if is_certified { Self::Proved } else { Self::Failed });
        }
        if physics.compresses() {
            return Ok(Self::Compressible);
        }
        if physics.cells.is_some() {
            return Ok(Self::Unchecked);
        }
        let (all, is_steady) = (problem.flux_steps(false)?, problem.flow.steady().is_some());
        let dt = problem.until / all as f64;
        let volumes = |step: Option<u64>| match step.filter(|&step| step < all) {
            Some(step) => problem.flow.over(step as f64 * dt, dt).map(|flow| flow.times(dt)),
            None => Ok(WeightedFlow::default()),
        };
        let [in_full, in_part] = CHECKED_CELLS.map(|most| most / physics.domain.cells() as u64);
        let count = if is_steady {
            1
        } else if all <= in_full.max(4) {
            all
        } else {
            in_part.max(4)
        };
        let peaks =
            problem.flow.pace(problem.until).1.map(|time| ((time / dt) as u64).clamp(1, all));
        // The step after the last is the half sweep that ends the run.
        let mut chosen: Vec<u64> = (0..=count).map(|k| k * all / count).chain(peaks).collect();
        chosen.sort_unstable();
        chosen.dedup();
        let mut gain = 0f64;
        for &step in &chosen {
            let (before, now) = (volumes(step.checked_sub(1))?, volumes(Some(step))?);
            gain = gain.max(variance_gain(table, physics, &before, &now));
            if gain.is_infinite() {
                return Ok(Self::Failed);
            }
        }
        Ok(match (1.0 + gain).powf(0.5 * (all + 1) as f64) {
            2.0.. => Self::Failed,
            _ if !is_steady && count < all => Self::Sampled { steps: chosen.len() as u64 - 1 },
            _ if gain == 0.0 => Self::Checked,
            growth => Self::Bounded { growth },
        })
    }
}
