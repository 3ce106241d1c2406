//! What is known of a flux's variance in one flow, and whether by a proof or by a check.

use serde::Serialize;

use super::variance::variance_gain;
use crate::core::error::Result;
use crate::flux::geometry::Blend;
use crate::flux::problem::Passage;
use crate::flux::rule::Rule;

/// How many cell-steps of an unsteady flow are checked in full, and about how many of a longer run.
/// Each costs as much as ten are to run.
const CHECKED_CELLS: [u64; 2] = [1 << 24, 1 << 21];

/// What is known of the variance, the sum of the squares of the field, in one flow.
///
/// "Cannot grow" allows for 1e-11 of it a sweep. A check is in floating point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Assurance {
    /// Each line has one speed, so the flux's certificate proves that it cannot grow.
    Proved,
    /// The check found that it cannot grow.
    Checked,
    /// The check found only that it cannot grow fast.
    #[non_exhaustive]
    Bounded {
        /// The most that the root mean square is multiplied by, over the run.
        growth: f64,
    },
    /// The run is long and its flow unsteady, so only some steps were checked. In those it cannot grow fast.
    #[non_exhaustive]
    Sampled {
        /// How many: the first, the last, the fastest, the most strained, and some between.
        steps: u64,
    },
    /// The proof or the check failed, so it may grow.
    Failed,
    /// A varying speed on a line compresses the field, whose true variance can then grow.
    Compressible,
    /// The flux is monotone, so no value leaves the bounds of the start. Within them the variance may grow.
    Monotone,
    /// The same flux with a varying speed on a line, where a field only keeps its sign.
    Positive,
}

impl Assurance {
    pub(crate) fn of(rule: &Rule, is_certified: bool, passage: &Passage) -> Result<Self> {
        let physics = &passage.physics;
        let Rule::Table(table) = rule else {
            let compresses = physics.domain.dimensions() == 1 && !physics.is_shear;
            return Ok(if compresses { Self::Positive } else { Self::Monotone });
        };
        if physics.is_shear {
            return Ok(if is_certified { Self::Proved } else { Self::Failed });
        }
        if physics.domain.dimensions() == 1 {
            return Ok(Self::Compressible);
        }
        let (all, is_steady) = (passage.flux_steps(rule)?, passage.flow.steady().is_some());
        let dt = passage.until / all as f64;
        let volumes = |step: Option<u64>| match step.filter(|&step| step < all) {
            Some(step) => passage.flow.at((step as f64 + 0.5) * dt).map(|flow| flow.times(dt)),
            None => Ok(Blend::default()),
        };
        let [in_full, in_part] = CHECKED_CELLS.map(|most| most / physics.domain.cells() as u64);
        let count = match all <= in_full.max(4) {
            _ if is_steady => 1,
            is_short => {
                if is_short {
                    all
                } else {
                    in_part.max(4)
                }
            }
        };
        let peaks =
            passage.flow.pace(passage.until).1.map(|time| ((time / dt) as u64).clamp(1, all));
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
