//! Runs a flux or a baseline through a flow, and measures its error.

use std::time::{Duration, Instant};

use serde::Serialize;

use super::baselines::{Unsplit, UnsplitScheme};
use super::osmp::Osmp7;
use super::split::{Split, SplitRule};
use crate::core::{Result, cancel, errors, extremes};
use crate::driver::FrameObserver;
use crate::flux::problem::TransportProblem;
use crate::flux::rule::Rule;
use crate::flux::sweep::{Move, moves};

/// The scheme that a run uses: a flux, or a baseline.
#[derive(Clone, Copy)]
pub(crate) enum TransportMethod<'a> {
    Flux(&'a Rule),
    Osmp7,
    Baseline(UnsplitScheme),
}

/// How a run through a flow went. An error is `None` where there is no truth.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FlowRun {
    /// The number of steps, which are all equal.
    pub steps: u64,
    /// The length of a step.
    pub dt: f64,
    /// The largest Courant number along any axis.
    pub cfl: f64,
    /// The largest error in any frame that has a truth.
    pub max_error: Option<f64>,
    /// The largest error at the end.
    pub final_error: Option<f64>,
    /// Σ|error| / Σ|truth| at the end.
    pub l1_error: Option<f64>,
    /// The mean of |error| at the end.
    pub mean_error: Option<f64>,
    /// The least value at the start, at the end, and after the sweeps of any step.
    pub min: f64,
    /// The greatest value at the start, at the end, and after the sweeps of any step.
    pub max: f64,
    /// How far `min` lies below the least value at the start.
    pub undershoot: f64,
    /// How far `max` lies above the greatest value at the start.
    pub overshoot: f64,
    /// The change of Σq, over Σ|q| at the start.
    pub mass_drift: f64,
    /// The root mean square at the start and at the end.
    pub rms: [f64; 2],
    /// Whether the root mean square grew a hundredfold, or on a line the mean of |q| tenfold. For a transport flux
    /// in a varying speed on a line, the mean of |q| need only grow by half.
    pub diverged: bool,
}

/// A run, with the final field and the timing, which are too large or too variable for its report.
pub(crate) struct RunResult {
    pub run: FlowRun,
    pub field: Vec<f64>,
    /// The time of the steps alone.
    pub duration: Duration,
}

#[derive(Clone)]
enum Carried<'a> {
    Split(Box<Split<'a>>),
    Unsplit(Unsplit<'a>),
}

impl Carried<'_> {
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

    fn finish(self) -> Vec<f64> {
        match self {
            Self::Split(split) => split.finish(),
            Self::Unsplit(unsplit) => unsplit.values().into(),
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
            (_, None) => Osmp7::work(physics.is_shear),
            (_, Some(Rule::Limiter(limiter))) => limiter.work(physics.is_shear, diffuses),
            (_, Some(Rule::Table(table))) if physics.is_shear => table.width() as f64,
            (_, Some(Rule::Table(table))) => table.work(),
        };
        moves(dimensions, diffuses).into_iter().map(cost).sum()
    }

    /// A frame that is shown or measured is finished on a copy, so that it does not change the run.
    pub(crate) fn run(
        self,
        problem: &'a TransportProblem,
        mut observer: Option<(u64, FrameObserver)>,
    ) -> Result<RunResult> {
        let (steps, start) = (self.steps(problem)?, &problem.start);
        let dt = problem.until / steps as f64;
        let mut state = match self {
            Self::Flux(table) => {
                Carried::Split(Split::new(table, &problem.physics, start.clone()).into())
            }
            Self::Osmp7 => {
                Carried::Split(Split::new(SplitRule::Osmp7, &problem.physics, start.clone()).into())
            }
            Self::Baseline(rule) => {
                Carried::Unsplit(Unsplit::new(rule, &problem.physics, start.clone()))
            }
        };
        // Each truth, by the step that it follows and the share of the next that it is later.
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
                show(step, &state.clone().finish())?;
            }
            let time = step as f64 * dt;
            while let Some((frame, (_, share))) = due.next_if(|it| it.1.0 == step) {
                let mut copy = state.clone();
                share.map(|share| copy.step(problem, time, share * dt)).transpose()?;
                let error = errors(&copy.finish(), &problem.truth.frame(frame)?).largest;
                max_error = Some(max_error.map_or(error, |most| most.max(error)));
            }
            let began = Instant::now();
            state.step(problem, time, dt)?;
            duration += began.elapsed();
            range = widened(range, state.values());
        }
        let field = state.finish();
        observer.map(|(_, show)| show(steps, &field)).transpose()?;
        let truth = due.next().map(|(frame, _)| problem.truth.frame(frame)).transpose()?;
        let truth = truth.as_deref();
        let final_error = truth.map(|truth| errors(&field, truth).largest);
        let gaps = truth.map(|truth| total(field.iter().zip(truth).map(|(a, b)| (a - b).abs())));
        let [min, max] = widened(range, &field);
        let sizes = |values: &[f64]| total(values.iter().map(|value| value.abs()));
        let change = total(field.iter().copied().chain(start.iter().map(|value| -value))).abs();
        let rms =
            [start, &field].map(|q| (total(q.iter().map(|it| it * it)) / q.len() as f64).sqrt());
        // On a line the true Σ|q| cannot grow, and ripples round a spike add less than a few times Σ|q|. Where a varying
        // speed squeezes the field, a transport flux's result is already wrong once Σ|q| has grown by half.
        let ([before, after], most) = if problem.physics.domain.dimensions() == 1 {
            let is_squeezed =
                !problem.physics.is_shear && matches!(self, Self::Flux(Rule::Table(_)));
            ([sizes(start), sizes(&field)], if is_squeezed { 1.5 } else { 10.0 })
        } else {
            (rms, 100.0)
        };
        let run = FlowRun {
            steps,
            dt,
            cfl: problem.pace().fastest() * dt,
            max_error: max_error.into_iter().chain(final_error).reduce(f64::max),
            final_error,
            l1_error: gaps.zip(truth).map(|(gaps, truth)| ratio(gaps, sizes(truth))),
            mean_error: gaps.map(|gaps| gaps / field.len() as f64),
            min,
            max,
            undershoot: extremes(start)[0] - min,
            overshoot: max - extremes(start)[1],
            mass_drift: ratio(change, sizes(start)),
            rms,
            diverged: after.is_nan() || after > most * before,
        };
        Ok(RunResult { run, field, duration })
    }
}

fn widened([least, most]: [f64; 2], values: &[f64]) -> [f64; 2] {
    let [low, high] = extremes(values);
    [least.min(low), most.max(high)]
}

fn ratio(part: f64, whole: f64) -> f64 {
    if part == 0.0 { 0.0 } else { part / whole }
}

/// Neumaier's sum, whose own rounding stays below the drift that it measures.
fn total(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, lost) = values.fold((0f64, 0.0), |(sum, lost), value| {
        let (large, small) = if sum.abs() >= value.abs() { (sum, value) } else { (value, sum) };
        (sum + value, lost + (small - ((sum + value) - large)))
    });
    sum + lost
}
