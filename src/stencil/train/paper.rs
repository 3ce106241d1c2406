//! The paper's method: BFGS on the recurrent loss, with no constraint for stability and no restart after a failure.

use super::constraints::{Constraints, extended};
use super::outcome::Outcome;
use super::task::Task;
use crate::core::{
    Adam, Bfgs, Conditions, Error, LineSearch, Minimiser, Objective, Optimizer, Result, Stop,
    Subspace, Tally,
};
use crate::stencil::cases::Windows;
use crate::stencil::scheme::{Part, Parts, Scheme};

pub(crate) fn train_paper(start: &Scheme, task: &Task, tally: &mut Tally) -> Result<Outcome> {
    tally.plan(&[(1, 1.0)]);
    tally.forecast.next_stage();
    if !task.learns_alpha() {
        return Descent::new(start, task, Parts::of(start), tally)?.run(tally);
    }
    // Half the iterations are kept for α, since an optimiser need not stop by itself.
    let budget = tally.budget;
    tally.budget = budget / 2;
    let mut descent = Descent::new(start, task, Parts::of(start), tally)?;
    let halfway = descent.run(tally)?;
    tally.budget = budget;
    let freer = Descent::new(&halfway.scheme, task, Parts::with_alpha(start), tally)?.run(tally)?;
    // The first run takes up whatever the second has left.
    let fixed = descent.run(tally)?;
    Ok(if freer.loss < fixed.loss { freer } else { fixed })
}

/// A run of the optimiser that can be taken up again when its budget grows.
pub(crate) struct Descent {
    scheme: Scheme,
    parts: Parts,
    loss: Box<dyn Objective>,
    space: SearchSpace,
    minimiser: Box<dyn Minimiser>,
    stop: Option<Stop>,
}

impl Descent {
    pub(crate) fn new(
        start: &Scheme,
        task: &Task,
        parts: Parts,
        tally: &mut Tally,
    ) -> Result<Self> {
        let windows = Windows::new(start, &task.cases, task.settings.unroll())?;
        let loss: Box<dyn Objective> = task.engine(start).loss(&windows, &parts)?;
        let space = space(start, task, &parts)?;
        let seen = subspace(&*loss, &space);
        let objective = seen.as_ref().map_or(&*loss, |seen| seen);
        let x =
            seen.as_ref().map_or(start.weights().to_vec(), |seen| vec![0.0; seen.directions.len()]);
        let search = LineSearch::paper(task.settings.min_line_step.unwrap_or(1e-5));
        let mut minimiser: Box<dyn Minimiser> =
            match task.settings.optimizer.unwrap_or(Optimizer::Bfgs) {
                Optimizer::Bfgs => Box::new(Bfgs::new(objective, x, search)?),
                Optimizer::Descent => Box::new(Bfgs::steepest(objective, x, search)?),
                Optimizer::Adam => {
                    Box::new(Adam::new(objective, x, task.settings.learning_rate.unwrap_or(1e-3))?)
                }
            };
        let at = minimiser.position();
        if !at.value.is_finite() {
            let reason =
                "the loss overflows at the starting weights; lower `unroll` or the step".into();
            return Err(Error::NoScheme { reason });
        }
        tally.start(at.value);
        at.evaluations = 0;
        Ok(Self { scheme: start.clone(), parts, loss, space, minimiser, stop: None })
    }

    /// Goes on until the optimiser stops or the tally's budget is spent.
    pub(crate) fn run(&mut self, tally: &mut Tally) -> Result<Outcome> {
        let seen = subspace(&*self.loss, &self.space);
        let objective = seen.as_ref().map_or(&*self.loss, |seen| seen);
        while self.stop.is_none() && !tally.is_spent() {
            self.stop = self.minimiser.step(objective)?;
            let at = self.minimiser.position();
            match self.stop {
                None => tally.record(at.value, std::mem::take(&mut at.evaluations)),
                Some(_) => tally.evaluations += at.evaluations,
            }
        }
        let at = self.minimiser.position();
        let parameters = seen.as_ref().map_or(at.x.clone(), |seen| seen.point(&at.x));
        let stop = self.stop.unwrap_or(Stop::MaxIterations);
        Ok(Outcome {
            scheme: self.parts.apply(&self.scheme, &parameters)?,
            loss: at.value,
            stop,
            proof: None,
        })
    }
}

/// An origin and directions. Without them, the optimiser moves ω itself.
type SearchSpace = Option<(Vec<f64>, Vec<Vec<f64>>)>;

fn space(start: &Scheme, task: &Task, parts: &Parts) -> Result<SearchSpace> {
    // A split nonlinear term needs its odd w1.
    let degree = task.settings.exact_degree.or(start.equation().is_split().then_some(0));
    let constraints = degree.map(|degree| Constraints::new(start, degree, false)).transpose()?;
    if parts.find(Part::Alpha).is_some() {
        let count = start.weights().len();
        let axes =
            || (0..count).map(|axis| (0..count).map(|k| f64::from(k == axis)).collect()).collect();
        let directions = constraints.map_or_else(axes, |constraints| constraints.directions);
        return Ok(Some((parts.read(start), extended(&directions, parts))));
    }
    Ok(constraints.map(|constraints| match task.init {
        Some(_) => (constraints.project(start.weights()), constraints.directions),
        None => (constraints.origin, constraints.directions),
    }))
}

fn subspace<'a>(objective: &'a dyn Objective, space: &SearchSpace) -> Option<Subspace<'a>> {
    space.clone().map(|(origin, directions)| Subspace { objective, origin, directions })
}
