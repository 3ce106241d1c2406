//! The search for the weights: from each start, on all windows or first on a sample.

use super::goal::MixedLoss;
use super::modes::FourierModes;
use super::{damping, starts};
use crate::core::{
    Candidate, Certified, Conditions, Notes, Result, STAGES, Search, StableSet, Tally, add_scaled,
    difference,
};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::Proof;
use crate::stencil::train::constraints::Constraints;
use crate::stencil::train::task::Task;

/// The stages for a start that is well inside the stable set.
pub(super) const LATER: &[f64] = STAGES.split_at(2).1;
/// The stages that take the result on a sample to the result on all windows.
pub(super) const POLISH: &[f64] = STAGES.split_at(7).1;

/// What a search for a scheme's weights is about.
#[derive(Clone, Copy)]
pub(super) struct WeightSearch<'a> {
    pub scheme: &'a Scheme,
    pub constraints: &'a Constraints,
    pub task: &'a Task,
}

impl<'a> WeightSearch<'a> {
    /// How many stages the usual starts have.
    pub(super) fn stages(self) -> usize {
        match (self.task.init.is_some(), self.scheme.equation().is_stiff()) {
            (true, _) => LATER.len(),
            (_, true) => 2 * LATER.len(),
            _ => STAGES.len() + 2 * LATER.len(),
        }
    }

    pub(super) fn search<'b>(
        self,
        loss: &'a mut MixedLoss,
        tally: &'a mut Tally<'b>,
    ) -> Result<Search<'a, 'b, FourierModes>> {
        let Self { scheme, constraints, .. } = self;
        let (goal, set) =
            (loss.goal(constraints), FourierModes::new(scheme, &constraints.parts).with_margins()?);
        Ok(Search { goal, conditions: constraints, set, tally })
    }

    /// Searches from each start, and returns the best weights that the proof accepts.
    pub(super) fn learn(
        self,
        loss: &'a mut MixedLoss,
        tally: &'a mut Tally,
        notes: &mut Notes,
    ) -> Result<Option<Certified<Proof>>> {
        let mut search = self.search(loss, tally)?;
        let candidates = self.explore(&mut search, notes)?;
        search.best_certified(candidates)
    }

    /// The best proved weights, from the candidates of a sample. All compete again: a sample may miss what matters.
    pub(super) fn polish(
        self,
        rough: Vec<Candidate>,
        loss: &'a mut MixedLoss,
        tally: &'a mut Tally,
    ) -> Result<Option<Certified<Proof>>> {
        let (mut search, mut candidates) = (self.search(loss, tally)?, Vec::new());
        rough.into_iter().try_for_each(|it| search.nominate(it.point, &mut candidates))?;
        candidates.sort_by(|a, b| a.loss.total_cmp(&b.loss));
        let is_worth_it =
            candidates.first().is_some_and(|best| !self.is_rounding(&search, best.loss));
        if is_worth_it && !search.tally.is_spent() {
            let mut inside =
                candidates.iter().filter(|it| search.set.contains(&it.point).unwrap_or(false));
            if let Some(start) = inside.next().map(|it| it.point.clone()) {
                search.follow(start, POLISH, &mut candidates)?;
            }
        }
        search.best_certified(candidates)
    }

    /// Where rounding is all that is left of a loss, a search could only fit that rounding, at a cost in
    /// accuracy that the loss cannot see.
    fn is_rounding(self, search: &Search<FourierModes>, loss: f64) -> bool {
        loss <= 4.0 * self.task.settings.unroll() as f64 * search.goal.floor
    }

    /// Explores without the first stages, since a strong barrier takes a chaotic equation to the zero solution.
    fn explore_with_margins(
        self,
        search: &mut Search<FourierModes>,
        mut candidates: Vec<Candidate>,
    ) -> Result<Vec<Candidate>> {
        let Self { scheme, constraints, task } = self;
        let Some(slowed) = damping::slowed_advection(scheme, constraints, &search.set)? else {
            return Ok(candidates);
        };
        let starts = if task.init.is_some() {
            let given = constraints.tidy(scheme.weights());
            search.offer(given.clone(), &mut candidates)?;
            let gap = difference(&slowed, &given);
            let mut blends =
                [0.0, 0.01, 0.1, 0.3, 0.6].into_iter().map(|share| add_scaled(&given, share, &gap));
            vec![blends.find(|blend| search.set.contains(blend).unwrap_or(false)).unwrap_or(slowed)]
        } else {
            [slowed]
                .into_iter()
                .chain(damping::damped_centred(scheme, constraints, &search.set)?)
                .collect()
        };
        search.tally.start(search.goal.loss.value(&starts[0])?);
        starts.into_iter().try_for_each(|start| search.follow(start, LATER, &mut candidates))?;
        Ok(candidates)
    }

    /// The classical stencils that are stable, and the end of each stage from each start.
    pub(super) fn explore(
        self,
        search: &mut Search<FourierModes>,
        notes: &mut Notes,
    ) -> Result<Vec<Candidate>> {
        let (Self { scheme, constraints, task }, mut candidates) = (self, Vec::new());
        let lagrange = starts::lagrange(scheme, constraints);
        if let Some(weights) = lagrange.clone() {
            search.nominate(weights, &mut candidates)?;
        }
        if let [only] = &candidates[..]
            && self.is_rounding(search, only.loss)
            && search.set.prove(&only.point)?.is_ok()
        {
            search.tally.start(only.loss);
            return Ok(candidates);
        }
        for weights in starts::classical(scheme) {
            search.offer(weights, &mut candidates)?;
        }
        if scheme.equation().is_stiff() {
            return self.explore_with_margins(search, candidates);
        }
        if task.init.is_some() {
            let start = constraints.tidy(&starts::given(scheme, task.is_symmetric(), notes)?);
            search.tally.start(search.goal.loss.value(&start)?);
            search.offer(start.clone(), &mut candidates)?;
            search.follow(start, LATER, &mut candidates)?;
            return Ok(candidates);
        }
        let gentle = damping::gentle(scheme, constraints)?;
        search.tally.start(search.goal.loss.value(&gentle)?);
        search.follow(gentle, &STAGES, &mut candidates)?;
        if let Some(start) = damping::damped_centred(scheme, constraints, &search.set)? {
            search.follow(start, LATER, &mut candidates)?;
        }
        if let Some(start) = lagrange
            && search.set.contains(&start)?
        {
            // Lagrange's scheme is near the best already, so it needs no push towards the middle of the set.
            search.follow(constraints.tidy(&start), &STAGES[4..], &mut candidates)?;
        }
        if !search.tally.is_cancelled()
            && let Some(start) = starts::from_half_step(scheme, task, search.tally)?
        {
            search.follow(constraints.tidy(&start), LATER, &mut candidates)?;
        }
        Ok(candidates)
    }
}
