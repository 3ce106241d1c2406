//! The path of the search as μ falls, and the choice among the points on it.

use super::search::Search;
use crate::error::Result;
use crate::optim::Objective;
use crate::text::Short;

/// The barrier's weight μ at each stage.
pub(super) const STAGES: [f64; 8] = [10.0, 3.0, 1.0, 0.3, 0.1, 0.03, 0.01, 0.003];

/// Weights that passed the dense scan, and so are worth a proof.
pub(super) struct Candidate {
    pub weights: Vec<f64>,
    pub loss: f64,
    /// The start and the μ of the stage that gave them, should it need redoing.
    stage: Option<(Vec<f64>, f64)>,
}

impl Search<'_, '_> {
    /// Lowers μ through `stages` from a stable start, and keeps where each stage ends.
    pub(super) fn follow(
        &mut self,
        start: Vec<f64>,
        stages: &[f64],
        candidates: &mut Vec<Candidate>,
    ) -> Result<()> {
        let Some(mut weights) = self.approach(start, STAGES[0])? else {
            return Ok(());
        };
        for &mu in stages {
            let Some(candidate) = self.candidate(weights, mu)? else { break };
            tracing::debug!(
                "μ = {mu}: loss {} after {} iterations",
                Short(candidate.loss),
                self.tally.iterations
            );
            weights = candidate.weights.clone();
            candidates.push(candidate);
        }
        Ok(())
    }

    /// Keeps weights as they are, if they meet the constraints and pass the scan.
    pub(super) fn offer(&self, weights: Vec<f64>, candidates: &mut Vec<Candidate>) -> Result<()> {
        if self.constraints.are_met(&weights) && self.region.offenders(&weights)?.is_empty() {
            candidates.push(Candidate { loss: self.goal.value(&weights)?, weights, stage: None });
        }
        Ok(())
    }

    fn candidate(&mut self, start: Vec<f64>, mu: f64) -> Result<Option<Candidate>> {
        let Some(weights) = self.stage(&start, mu)? else {
            return Ok(None);
        };
        Ok(Some(Candidate { loss: self.goal.value(&weights)?, weights, stage: Some((start, mu)) }))
    }

    /// The candidate of least loss that the proof and the last scan accept.
    pub(super) fn best_certified(
        &mut self,
        mut candidates: Vec<Candidate>,
    ) -> Result<Option<Candidate>> {
        loop {
            candidates.sort_by(|a, b| b.loss.total_cmp(&a.loss));
            let Some(best) = candidates.pop() else {
                return Ok(None);
            };
            let Some(objections) = self.region.objections(&best.weights)? else {
                return Ok(Some(best));
            };
            if let Some((start, mu)) = best.stage.filter(|_| !objections.is_empty()) {
                self.region.add_samples(&objections)?;
                let redone = self.candidate(start, mu)?;
                candidates.extend(redone.map(|candidate| Candidate { stage: None, ..candidate }));
            }
        }
    }
}
