//! How long a training has left, from its pace so far.

use std::time::Instant;

/// The iterations that a stage is expected to take, until some have ended.
const USUAL: f64 = 40.0;

pub(crate) struct Forecast {
    /// For each stage, what one of its iterations costs beside the others'.
    costs: Vec<f64>,
    /// The stages that have begun, and the iterations that all had at that point and have now.
    begun: usize,
    iterations: [usize; 2],
    /// The most iterations that the plan may take.
    budget: usize,
    /// When the iterations of the present cost began, and how many there have been.
    pace: (Instant, usize),
}

impl Forecast {
    /// The forecast for a `plan`, whose entries are a number of stages and the cost of an iteration in them.
    pub(super) fn new(plan: &[(usize, f64)], budget: usize) -> Self {
        let costs =
            plan.iter().flat_map(|&(count, cost)| std::iter::repeat_n(cost, count)).collect();
        Self { costs, begun: 0, iterations: [0; 2], budget, pace: (Instant::now(), 0) }
    }

    /// The present stage, counted from 1, and how many there are.
    pub(super) fn stage(&self) -> [usize; 2] {
        [self.begun.max(1), self.costs.len().max(1)]
    }

    pub(crate) fn next_stage(&mut self) {
        if self.begun < self.costs.len() {
            if self.begun == 0 || self.costs[self.begun] != self.costs[self.begun - 1] {
                self.pace = (Instant::now(), 0);
            }
            (self.begun, self.iterations[0]) = (self.begun + 1, self.iterations[1]);
        }
    }

    /// Drops from the plan the stages that have not begun, except for the last `kept`.
    pub(crate) fn skip_all_but(&mut self, kept: usize) {
        self.costs.drain(self.begun..self.costs.len().saturating_sub(kept).max(self.begun));
    }

    pub(super) fn count_iteration(&mut self) {
        self.iterations[1] += 1;
        self.pace.1 += 1;
    }

    pub(super) fn seconds_left(&self) -> Option<f64> {
        let (since, count) = self.pace;
        let left = self.iterations_left()?;
        (count > 0).then(|| left * since.elapsed().as_secs_f64() / count as f64)
    }

    /// The iterations left, at the present cost. A lone stage runs until it converges, so only its budget is known.
    fn iterations_left(&self) -> Option<f64> {
        let [before, now] = self.iterations.map(|count| count as f64);
        let (most, (present, later)) = (
            self.budget as f64 - now,
            self.costs.get(self.begun.checked_sub(1)?..)?.split_first()?,
        );
        if self.costs.len() == 1 {
            return Some(most);
        }
        let usual = (before + USUAL) / self.begun as f64;
        let in_this = (usual - (now - before)).max(0.3 * usual);
        let costliest = later.iter().fold(1.0, |most, cost| f64::max(most, cost / present));
        Some((in_this + usual * later.iter().sum::<f64>() / present).min(most * costliest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expensive_stages_count_for_more_and_skipped_ones_for_nothing() {
        let mut forecast = Forecast::new(&[(3, 1.0), (2, 10.0)], 1000);
        forecast.next_stage();
        assert_eq!(forecast.iterations_left(), Some(USUAL * 23.0));
        (0..40).for_each(|_| forecast.count_iteration());
        forecast.skip_all_but(2);
        forecast.next_stage();
        assert_eq!((forecast.stage(), forecast.iterations_left()), ([2, 3], Some(80.0)));
    }
}
