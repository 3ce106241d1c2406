//! Counts the work of training, and tells the caller of it.

/// The state of training after an iteration.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// The iterations so far; 0 is the starting point.
    pub iteration: usize,
    /// The loss at the current weights. The stable method's rises with each new start.
    pub loss: f64,
    /// The times that the loss or its gradient has been asked for.
    pub evaluations: usize,
}

pub(super) struct Tally<'a> {
    pub iterations: usize,
    pub evaluations: usize,
    pub budget: usize,
    on_progress: Option<&'a mut dyn FnMut(&Progress)>,
}

impl<'a> Tally<'a> {
    pub(super) fn new(budget: usize, on_progress: &'a mut dyn FnMut(&Progress)) -> Self {
        Self { on_progress: Some(on_progress), ..Self::silent(budget) }
    }

    pub(super) fn silent(budget: usize) -> Self {
        Self { iterations: 0, evaluations: 0, budget, on_progress: None }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.iterations >= self.budget
    }

    /// Reports the loss at the first starting point.
    pub(super) fn start(&mut self, loss: f64) {
        self.evaluations += 1;
        if self.evaluations == 1 {
            self.report(loss);
        }
    }

    /// Reports one more iteration, and the evaluations that it took.
    pub(super) fn record(&mut self, loss: f64, evaluations: usize) {
        self.iterations += 1;
        self.evaluations += evaluations;
        self.report(loss);
    }

    fn report(&mut self, loss: f64) {
        if let Some(on_progress) = &mut self.on_progress {
            on_progress(&Progress {
                iteration: self.iterations,
                loss,
                evaluations: self.evaluations,
            });
        }
    }
}
