//! The path of the search as μ falls, and the choice among the points on it.

use super::descent::Search;
use super::given::StableSet;
use crate::core::error::Result;
use crate::core::text::Short;

/// The barrier's weight μ at each stage.
pub(crate) const STAGES: [f64; 8] = [10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.003];

/// A point that passed the dense scan, and so is worth a proof.
pub(crate) struct Candidate {
    pub point: Vec<f64>,
    pub loss: f64,
    /// The start and the μ of the stage that gave the point, should that stage need redoing.
    stage: Option<(Vec<f64>, f64)>,
}

/// A point with its proof.
pub(crate) struct Certified<P> {
    pub point: Vec<f64>,
    pub loss: f64,
    pub proof: P,
}

impl<S: StableSet> Search<'_, '_, S> {
    /// Lowers μ through `stages` from a stable start, and keeps where each stage ends.
    pub(crate) fn follow(
        &mut self,
        start: Vec<f64>,
        stages: &[f64],
        candidates: &mut Vec<Candidate>,
    ) -> Result<()> {
        let Some(mut point) = self.approach(start, STAGES[0])? else {
            return Ok(());
        };
        for &mu in stages {
            self.tally.forecast.next_stage();
            let Some(candidate) = self.candidate(point, mu)? else { break };
            tracing::debug!(
                "μ = {mu}: loss {} after {} iterations",
                Short(candidate.loss),
                self.tally.iterations
            );
            point = candidate.point.clone();
            candidates.push(candidate);
            if self.tally.is_cancelled() {
                break;
            }
        }
        Ok(())
    }

    /// Keeps a point as it is, if it meets the conditions and passes the scan.
    pub(crate) fn offer(&self, point: Vec<f64>, candidates: &mut Vec<Candidate>) -> Result<()> {
        if self.conditions.are_met(&point) && self.set.scan(&point)?.is_empty() {
            self.nominate(point, candidates)?;
        }
        Ok(())
    }

    /// Keeps a point for the proof to judge, whose tolerance is wider than the scan's.
    pub(crate) fn nominate(&self, point: Vec<f64>, candidates: &mut Vec<Candidate>) -> Result<()> {
        let loss = self.goal.loss.value(&point)?;
        candidates.extend(loss.is_finite().then_some(Candidate { loss, point, stage: None }));
        Ok(())
    }

    fn candidate(&mut self, start: Vec<f64>, mu: f64) -> Result<Option<Candidate>> {
        let Some(point) = self.stage(&start, mu)? else {
            return Ok(None);
        };
        Ok(Some(Candidate { loss: self.goal.loss.value(&point)?, point, stage: Some((start, mu)) }))
    }

    /// The candidate of least loss that the proof accepts.
    pub(crate) fn best_certified(
        &mut self,
        mut candidates: Vec<Candidate>,
    ) -> Result<Option<Certified<S::Proof>>> {
        loop {
            candidates.sort_by(|a, b| b.loss.total_cmp(&a.loss));
            let Some(best) = candidates.pop() else {
                return Ok(None);
            };
            let objections = match self.set.prove(&best.point)? {
                Ok(proof) => {
                    return Ok(Some(Certified { point: best.point, loss: best.loss, proof }));
                }
                Err(objections) => objections,
            };
            if let Some((start, mu)) = best.stage
                && !objections.is_empty()
            {
                self.set.add_samples(&objections)?;
                let redone = self.candidate(start, mu)?;
                candidates.extend(redone.map(|candidate| Candidate { stage: None, ..candidate }));
            }
        }
    }
}
