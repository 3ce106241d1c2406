//! Runs a flux or a baseline through a flow, and measures its error.

use std::time::{Duration, Instant};

use super::baselines::UnsplitScheme;
use super::osmp::Osmp7;
use super::split::Split;
use super::split_rule::SplitRule;
use super::statistics::{FlowRun, Outcome, largest_error};
use super::unsplit::Unsplit;
use crate::core::{Result, cancel, extremes};
use crate::driver::FrameObserver;
use crate::flux::problem::TransportProblem;
use crate::flux::rule::Rule;
use crate::flux::sweep::{Exchange, Move, moves};

/// The scheme that a run uses: a flux, or a baseline.
#[derive(Clone, Copy)]
pub(crate) enum TransportMethod<'a> {
    Flux(&'a Rule),
    Osmp7,
    Baseline(UnsplitScheme),
}

/// A run, with the final field and the timing, which are too large or too variable for its report.
pub(crate) struct RunResult {
    pub run: FlowRun,
    /// The final field in the file's cells, with NaN on land.
    pub field: Vec<f64>,
    /// The time of the steps alone.
    pub duration: Duration,
}

#[derive(Clone)]
enum RunState<'a> {
    Split(Box<Split<'a>>),
    Unsplit(Unsplit<'a>),
}

impl RunState<'_> {
    fn step(&mut self, problem: &TransportProblem, time: f64, dt: f64) -> Result<()> {
        match self {
            Self::Split(split) => split.step(dt, &problem.flow.over(time, dt)?),
            Self::Unsplit(unsplit) => {
                unsplit.step(dt, |share| problem.flow.at(time + share * dt))?
            }
        }
        Ok(())
    }

    fn values(&self) -> &[f64] {
        match self {
            Self::Split(split) => split.values(),
            Self::Unsplit(unsplit) => unsplit.values(),
        }
    }

    fn finish(self) -> (Vec<f64>, Exchange) {
        match self {
            Self::Split(split) => split.finish(),
            Self::Unsplit(unsplit) => (unsplit.values().into(), Exchange::default()),
        }
    }
}

impl<'a> TransportMethod<'a> {
    pub(crate) fn steps(self, problem: &TransportProblem) -> Result<u64> {
        match self {
            Self::Flux(rule) => problem.flux_steps(rule.is_monotone()),
            Self::Osmp7 => problem.flux_steps(true),
            Self::Baseline(rule) => problem.baseline_steps(rule.courant(), rule.axis_courant()),
        }
    }

    /// Why the method cannot be run on a problem, if it cannot.
    pub(crate) fn refusal(self, problem: &TransportProblem) -> Option<&'static str> {
        match self {
            _ if problem.physics.cells.is_none() => None,
            Self::Baseline(_) => Some(
                "only the split schemes can run with land, open edges, uneven cells or divergence",
            ),
            Self::Flux(Rule::Table(_))
                if problem.physics.diverges && problem.physics.domain.dimensions() > 1 =>
            {
                Some("a linear flux blows up in a flow with divergence")
            }
            Self::Flux(_) | Self::Osmp7 => None,
        }
    }

    /// The multiply-adds of a step for each cell, as it is run here.
    pub(crate) fn work(self, problem: &TransportProblem) -> f64 {
        let (physics, dimensions) = (&problem.physics, problem.physics.domain.dimensions());
        let diffuses = physics.diffusivity > 0.0;
        let rule = match self {
            Self::Baseline(rule) => return rule.work(dimensions, diffuses, physics.is_shear),
            Self::Osmp7 => None,
            Self::Flux(rule) => Some(rule),
        };
        let cost = |part| match (part, rule) {
            (Move::Diffuse(_), _) => 5.0,
            (Move::Refill, _) => 2.0,
            (_, None) => Osmp7::work(physics.is_shear),
            (_, Some(Rule::Limiter(limiter))) => limiter.work(physics.is_shear, diffuses),
            (_, Some(Rule::Table(table))) if physics.is_shear => table.width() as f64,
            (_, Some(Rule::Table(table))) => table.work(),
        };
        moves(dimensions, diffuses, physics.refills()).into_iter().map(cost).sum()
    }

    /// A frame that is shown or measured is finished on a copy, so that it does not change the run.
    pub(crate) fn run(
        self,
        problem: &'a TransportProblem,
        mut observer: Option<(u64, FrameObserver)>,
    ) -> Result<RunResult> {
        let (steps, start) = (self.steps(problem)?, &problem.start);
        let dt = problem.until / steps as f64;
        let split =
            |rule| RunState::Split(Split::new(rule, &problem.physics, start.clone()).into());
        let mut state = match self {
            Self::Flux(rule) => split(SplitRule::Flux(rule)),
            Self::Osmp7 => split(SplitRule::Osmp7),
            Self::Baseline(rule) => {
                RunState::Unsplit(Unsplit::new(rule, &problem.physics, start.clone()))
            }
        };
        // For each time that has a truth: the whole steps before it, and any share of a step that remains.
        let places = problem.truth.times(problem.until).into_iter().map(|time| {
            let step = (time / dt + 1e-6).floor();
            (step as u64, Some(time / dt - step).filter(|&share| share > 1e-6))
        });
        let mut due = places.enumerate().peekable();
        let (mut range, mut duration, mut max_error) =
            (extremes(start), Duration::ZERO, None::<f64>);
        for step in 0..steps {
            cancel::check()?;
            if let Some((every, show)) = &mut observer
                && step % *every == 0
            {
                show(step, &problem.chart.unrolled(problem.chart.shown(state.clone().finish().0)))?;
            }
            let time = step as f64 * dt;
            while let Some((frame, (_, share))) = due.next_if(|it| it.1.0 == step) {
                let mut copy = state.clone();
                if let Some(share) = share {
                    copy.step(problem, time, share * dt)?;
                }
                let error =
                    largest_error(&problem.physics, &copy.finish().0, &problem.true_field(frame)?);
                max_error = Some(max_error.map_or(error, |most| most.max(error)));
            }
            let began = Instant::now();
            state.step(problem, time, dt)?;
            duration += began.elapsed();
            range = widened(range, state.values());
        }
        let (field, exchanged) = state.finish();
        let outcome = Outcome {
            range: widened(range, &field),
            truth: due.next().map(|(frame, _)| problem.true_field(frame)).transpose()?,
            is_linear: matches!(self, Self::Flux(Rule::Table(_))),
            field: &field,
            steps,
            max_error,
            exchanged,
        };
        let (run, field) = (outcome.measured(problem), problem.chart.shown(field));
        if let Some((_, show)) = observer {
            show(steps, &problem.chart.unrolled(field.clone()))?;
        }
        Ok(RunResult { run, field, duration })
    }
}

fn widened([least, most]: [f64; 2], values: &[f64]) -> [f64; 2] {
    let [low, high] = extremes(values);
    [least.min(low), most.max(high)]
}
