//! Counts the work of training, and tells the caller of it.

use std::ops::ControlFlow;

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

/// Is told of progress, and says whether to go on.
pub(super) type Watcher<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

pub(super) struct Tally<'a> {
    pub iterations: usize,
    pub evaluations: usize,
    pub budget: usize,
    cancelled: bool,
    watcher: Option<Watcher<'a>>,
}

impl<'a> Tally<'a> {
    pub(super) fn new(budget: usize, watcher: Watcher<'a>) -> Self {
        Self { watcher: Some(watcher), ..Self::silent(budget) }
    }

    pub(super) fn silent(budget: usize) -> Self {
        Self { iterations: 0, evaluations: 0, budget, cancelled: false, watcher: None }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.cancelled || self.iterations >= self.budget
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancelled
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
        let progress = Progress { iteration: self.iterations, loss, evaluations: self.evaluations };
        self.cancelled |=
            self.watcher.as_mut().is_some_and(|watcher| watcher(&progress).is_break());
    }
}
