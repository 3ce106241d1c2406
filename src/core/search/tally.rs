//! Counts the work of training, and tells the caller of it.

use std::time::Instant;

use super::forecast::Forecast;
use crate::core::cancel;
use crate::core::optim::Stop;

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
    /// The present stage, counted from 1. The count starts again for each step that a target tries.
    #[serde(skip)]
    pub stage: usize,
    /// How many stages are planned. Those that turn out needless are dropped.
    #[serde(skip)]
    pub stages: usize,
    /// A rough estimate of the time that the planned stages have left. With one stage, it is an upper bound.
    #[serde(skip)]
    pub seconds_left: Option<f64>,
}

/// A callback that is told of progress.
pub(crate) type Watcher<'a> = &'a mut dyn FnMut(&Progress);

pub(crate) struct Tally<'a> {
    pub iterations: usize,
    pub evaluations: usize,
    pub budget: usize,
    pub forecast: Forecast,
    deadline: Option<Instant>,
    /// Why the training must end early.
    interruption: Option<Stop>,
    /// Why a part of the work ended early, though the rest went on.
    shortfall: Option<Stop>,
    watcher: Option<Watcher<'a>>,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(budget: usize, deadline: Option<Instant>, watcher: Watcher<'a>) -> Self {
        Self { deadline, watcher: Some(watcher), ..Self::silent(budget) }
    }

    pub(crate) fn silent(budget: usize) -> Self {
        let forecast = Forecast::new(&[], budget);
        Self {
            iterations: 0,
            evaluations: 0,
            budget,
            forecast,
            deadline: None,
            interruption: None,
            shortfall: None,
            watcher: None,
        }
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.is_cancelled() || self.iterations >= self.budget
    }

    /// Whether the caller or the clock has ended the training.
    pub(crate) fn is_cancelled(&self) -> bool {
        self.interruption.is_some()
    }

    /// What cut any of the work short, beyond what a method itself can see.
    pub(crate) fn interruption(&self) -> Option<Stop> {
        self.interruption.or(self.shortfall)
    }

    /// Runs `work` with half the iterations and half the time that are left.
    pub(crate) fn with_half<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (budget, deadline, now) = (self.budget, self.deadline, Instant::now());
        self.budget -= budget.saturating_sub(self.iterations) / 2;
        self.deadline = deadline.map(|end| now + end.saturating_duration_since(now) / 2);
        let result = work(self);
        let was_spent = (self.iterations >= self.budget).then_some(Stop::MaxIterations);
        let has_time = deadline.is_some_and(|end| Instant::now() < end);
        let was_late = self.interruption.take_if(|stop| *stop == Stop::TimeLimit && has_time);
        (self.budget, self.deadline, self.shortfall) = (budget, deadline, was_late.or(was_spent));
        result
    }

    /// Plans so many stages at each cost.
    pub(crate) fn plan(&mut self, stages: &[(usize, f64)]) {
        self.shortfall.take_if(|stop| *stop == Stop::MaxIterations);
        self.forecast = Forecast::new(stages, self.budget.saturating_sub(self.iterations));
    }

    /// Reports the loss at the first starting point.
    pub(crate) fn start(&mut self, loss: f64) {
        self.evaluations += 1;
        if self.evaluations == 1 {
            self.report(loss);
        }
    }

    /// Reports one more iteration, and the evaluations that it took.
    pub(crate) fn record(&mut self, loss: f64, evaluations: usize) {
        self.iterations += 1;
        self.forecast.count_iteration();
        self.evaluations += evaluations;
        self.report(loss);
    }

    fn report(&mut self, loss: f64) {
        let Some(watcher) = &mut self.watcher else { return };
        let (iteration, evaluations, [stage, stages]) =
            (self.iterations, self.evaluations, self.forecast.stage());
        let allowed =
            self.deadline.map(|it| it.saturating_duration_since(Instant::now()).as_secs_f64());
        let seconds_left =
            self.forecast.seconds_left().map(|left| left.min(allowed.unwrap_or(left)));
        watcher(&Progress { iteration, loss, evaluations, stage, stages, seconds_left });
        if cancel::is_requested() {
            self.interruption.get_or_insert(Stop::Cancelled);
        } else if allowed == Some(0.0) {
            self.interruption.get_or_insert(Stop::TimeLimit);
        }
    }
}
