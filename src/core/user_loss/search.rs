//! The stable method's search on a user's loss J.
//!
//! Data with few waves leaves some changes of the weights undetermined, and the barrier or the data's rounding would then
//! decide them. So the search minimises J plus the pull of a [`Prior`] towards the weights of a trained model, its anchor.

use nalgebra::DMatrix;

use super::curvature::{Differences, largest};
use super::guard::{Finished, Guarded};
use super::joint::{JointConditions, JointSet};
use super::prior::{Anchored, Prior};
use crate::core::error::{Error, Result};
use crate::core::numeric::{add_scaled, difference};
use crate::core::optim::Objective;
use crate::core::search::{Certified, Conditions, Goal, Search, StableSet, Tally};

/// How often the anchor may move.
const MOST_MOVES: usize = 3;
/// The change of the weights whose loss counts as rounding.
const ROUNDING: f64 = 1e-12;

pub(crate) struct UserSearch<'a, S> {
    pub conditions: &'a dyn Conditions,
    pub set: S,
    /// Weights inside the stable set, each with the barrier's weights μ that the search takes from there.
    pub starts: Vec<(Vec<f64>, &'a [f64])>,
    /// Weights that are a candidate as they stand, without a search from them.
    pub given: Option<Vec<f64>>,
    pub prior: Option<Prior<'a>>,
}

impl<S: StableSet + Send + Sync> UserSearch<'_, S> {
    /// The best weights that the proof accepts, if there are any.
    pub(crate) fn run<M>(
        mut self,
        loss: &Guarded<M>,
        tally: &mut Tally,
    ) -> Result<Option<Finished<S::Proof>>> {
        tally.plan(&[(self.starts.iter().map(|it| it.1.len()).sum(), 1.0)]);
        // A loss may well overflow at unstable weights, so it is not asked about those.
        if let Some(given) = &self.given
            && !self.set.scan(given)?.is_empty()
            && self.set.prove(given)?.is_err()
        {
            self.prior
                .iter_mut()
                .filter(|it| it.anchor == *given)
                .for_each(|it| it.anchor.clone_from(&self.starts[0].0));
            self.given = None;
        }
        let (joint, mut ends) =
            (JointConditions::new(self.conditions, loss.count, loss.variables.len()), Vec::new());
        let outcome = self.search(loss, &joint, tally, &mut ends);
        tally.evaluations = loss.calls();
        match outcome {
            Err(Error::Loss { reason, .. }) => {
                ends.extend(
                    loss.best_points()
                        .into_iter()
                        .map(|(point, value)| (joint.tidy(&point), value)),
                );
                ends.retain(|it| joint.are_met(&it.0));
                loss.finish(best_proved(&JointSet(&mut self.set, loss.count), ends)?, Some(reason))
            }
            outcome => loss.finish(outcome?, None),
        }
    }

    /// `ends` gets the point and the objective of each candidate, even if the loss then fails.
    fn search<M>(
        &mut self,
        loss: &Guarded<M>,
        conditions: &JointConditions,
        tally: &mut Tally,
        ends: &mut Vec<(Vec<f64>, f64)>,
    ) -> Result<Option<Certified<S::Proof>>> {
        let first = loss.point(&self.starts[0].0);
        let at_first = loss.check_start(&first)?;
        tally.start(at_first.0);
        let columns = |count: usize| {
            DMatrix::from_fn(first.len(), count, |i, j| conditions.directions()[j][i])
        };
        let of_weights = columns(self.conditions.directions().len());
        let curvature = largest(loss, &first, &at_first.1, &of_weights)?;
        let floor = (ROUNDING.powi(2) * curvature).max(f64::MIN_POSITIVE.sqrt());
        let (prior, anchor) = (
            self.prior.as_ref(),
            self.prior.as_ref().map_or(first.clone(), |it| loss.point(&it.anchor)),
        );
        let mut anchored = Anchored::new(loss, prior, anchor, &of_weights, curvature)?;
        let mut starts: Vec<_> =
            self.starts.iter().map(|(start, stages)| (loss.point(start), *stages)).collect();
        let mut given = self.given.as_ref().map(|it| loss.point(it));
        for moves in 0.. {
            let differences = Differences::new(&anchored, columns(conditions.directions().len()));
            let goal =
                Goal { loss: &anchored, curvature: Box::new(|x| differences.at(x, floor)), floor };
            let search =
                Search { goal, conditions, set: JointSet(&mut self.set, loss.count), tally };
            let Some(best) = follow(search, loss, &starts, given, ends)? else { break };

            let value = loss.value(&best.point)?;
            let is_held_back = moves < MOST_MOVES
                && anchored.pull_at(&best.point) > 0.1 * (value + floor)
                && !tally.is_spent();
            let (weights, variables) = best.point.split_at(loss.count);
            let counterpart = if is_held_back {
                prior.and_then(|prior| (prior.counterpart)(weights))
            } else {
                None
            };
            let anchors = counterpart.map(|new| {
                [&new[..], &anchored.anchor[..loss.count]].map(|it| [it, variables].concat())
            });
            let anchor = match anchors {
                Some([new, old]) if loss.value(&new)? < 0.1 * loss.value(&old)? => new,
                _ => return Ok(Some(Certified { loss: value, ..best })),
            };
            (given, anchored) =
                (Some(anchor.clone()), Anchored::new(loss, prior, anchor, &of_weights, curvature)?);
            starts = vec![(best.point, starts[0].1.last_chunk::<1>().map_or(&[][..], |it| it))];
        }
        Ok(None)
    }
}

/// Searches from each start. The starts themselves and the `given` point are candidates too.
fn follow<S: StableSet, M>(
    mut search: Search<S>,
    loss: &Guarded<M>,
    starts: &[(Vec<f64>, &[f64])],
    given: Option<Vec<f64>>,
    ends: &mut Vec<(Vec<f64>, f64)>,
) -> Result<Option<Certified<S::Proof>>> {
    let mut candidates = Vec::new();
    for point in starts.iter().map(|it| it.0.clone()).chain(given) {
        if search.conditions.are_met(&point) {
            search.nominate(point, &mut candidates)?;
        }
    }
    let followed = starts.iter().try_for_each(|(start, stages)| {
        search.follow(start.clone(), stages, &mut candidates)?;
        // A loss at one Courant number or one wave draws the search out between the samples, again and again. Most of the way
        // there is stable all the same.
        let lowest =
            candidates.iter().min_by(|a, b| a.loss.total_cmp(&b.loss)).map(|it| it.point.clone());
        for end in lowest.into_iter().chain(loss.best_points().into_iter().take(1).map(|it| it.0)) {
            for share in [0.01, 0.1, 0.3, 0.6] {
                search.offer(
                    search.conditions.tidy(&add_scaled(&end, share, &difference(start, &end))),
                    &mut candidates,
                )?;
            }
        }
        Ok(())
    });
    ends.extend(candidates.iter().map(|it| (it.point.clone(), it.loss)));
    followed.and_then(|()| search.best_certified(candidates))
}

/// The point of least loss that the proof accepts, without another call of the loss.
fn best_proved<S: StableSet>(
    set: &S,
    mut points: Vec<(Vec<f64>, f64)>,
) -> Result<Option<Certified<S::Proof>>> {
    points.sort_by(|a, b| a.1.total_cmp(&b.1));
    for (point, loss) in points {
        if set.scan(&point)?.is_empty()
            && let Ok(proof) = set.prove(&point)?
        {
            return Ok(Some(Certified { point, loss, proof }));
        }
    }
    Ok(None)
}
