//! A user's loss as an objective: each answer is checked, and the best points are kept in case a later answer fails.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::curvature::NUDGE;
use super::function::{Module, UserLoss};
use crate::core::cancel;
use crate::core::error::{Error, Result};
use crate::core::numeric::{add_scaled, difference, dot, norm, uniform};
use crate::core::optim::Objective;
use crate::core::search::Certified;
use crate::core::text::{Short, rounded};

/// Variables of the user's own can make a run overflow at a probe of the line search, which then steps back. So many
/// NaNs in a row are a failure all the same.
const MOST_OVERFLOWS: usize = 30;

pub(crate) struct Guarded<'a, 'b, M> {
    module: Module<'a, M>,
    /// The number of the model's weights, which come first in a point.
    pub(super) count: usize,
    /// The values that the user's variables started with.
    pub(super) variables: Vec<f64>,
    state: Mutex<State<'b, M>>,
}

struct State<'b, M> {
    loss: UserLoss<'b, M>,
    /// The latest point, with its loss and any gradient. The search asks for it again after each step.
    latest: Option<(Vec<f64>, f64, Option<Vec<f64>>)>,
    /// Each point whose loss was lower than all before it.
    records: Vec<(Vec<f64>, f64)>,
    calls: usize,
    overflows: usize,
}

/// The weights that a training ended with.
pub(crate) struct Finished<P> {
    pub weights: Vec<f64>,
    pub loss: f64,
    pub proof: P,
    /// How the loss failed, if that ended the training.
    pub failure: Option<String>,
}

impl<'a, 'b, M> Guarded<'a, 'b, M> {
    pub(crate) fn new(loss: UserLoss<'b, M>, count: usize, module: Module<'a, M>) -> Result<Self> {
        let variables = loss.variables()?;
        let state = State { loss, latest: None, records: Vec::new(), calls: 0, overflows: 0 };
        Ok(Self { module, count, variables, state: Mutex::new(state) })
    }

    fn state(&self) -> MutexGuard<'_, State<'b, M>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The point of these weights, with the user's variables as they started.
    pub(crate) fn point(&self, weights: &[f64]) -> Vec<f64> {
        [weights, &self.variables].concat()
    }

    /// How often the user's function has been called.
    pub(crate) fn calls(&self) -> usize {
        self.state().calls
    }

    /// Some of the points that each set a new lowest loss, with their losses. The latest comes first, then earlier ones
    /// at doubling distances, and the earliest comes last.
    pub(crate) fn best_points(&self) -> Vec<(Vec<f64>, f64)> {
        let records = &self.state().records;
        let places = std::iter::successors(Some(1usize), |back| back.checked_mul(2));
        let later = places
            .take_while(|&back| back < records.len())
            .map(|back| &records[records.len() - back]);
        later.chain(records.first()).cloned().collect()
    }

    /// Refuses a loss that gives no way down from the first point, that changes from call to call, or whose gradient is not its own.
    pub(crate) fn check_start(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let (value, gradient) = self.gradient(x)?;
        if !value.is_finite() {
            return Err(Error::of_loss("is not finite at the starting weights"));
        }
        if value > 0.0 && gradient[..self.count].iter().all(|&slope| slope == 0.0) {
            return Err(Error::of_loss(
                "has a gradient of 0 by every weight; compute it from the weights that it is given, in a run that uses them",
            ));
        }
        self.state().latest = None;
        let (again, slopes) = self.gradient(x)?;
        if (again - value).abs() > 1e-3 * value {
            let [first, second] = [value, again].map(Short);
            return Err(Error::of_loss(format!(
                "is {first} and then {second} at the same weights; a line search needs the same data in every call"
            )));
        }
        if norm(&difference(&slopes, &gradient)) > 0.1 * norm(&gradient) {
            return Err(Error::of_loss(
                "has another gradient in a second call at the same weights; in PyTorch, clear the tensor's grad before each backward",
            ));
        }
        // Along the gradient, and along a direction that a gradient in the wrong order would get wrong.
        let arbitrary: Vec<f64> = uniform(0, 0).take(x.len()).collect();
        for part in [0..self.count, self.count..x.len()] {
            for all in [&gradient, &arbitrary] {
                let along: Vec<f64> = all
                    .iter()
                    .enumerate()
                    .map(|(k, it)| if part.contains(&k) { *it } else { 0.0 })
                    .collect();
                self.check_slope(x, (value, &gradient), &along, norm(&gradient[part.clone()]))?;
            }
        }
        Ok((value, gradient))
    }

    /// The change of the loss in a small step has to lie between those that the slopes at the step's two ends predict.
    fn check_slope(
        &self,
        x: &[f64],
        (value, gradient): (f64, &[f64]),
        along: &[f64],
        steepness: f64,
    ) -> Result<()> {
        let Some(length) = Some(NUDGE / norm(along)).filter(|it| it.is_finite()) else {
            return Ok(());
        };
        let (nudged, slopes) = self.gradient(&add_scaled(x, length, along))?;
        let ([near, far], change) =
            ([gradient, &slopes].map(|it| length * dot(it, along)), nudged - value);
        let leeway = 0.2 * near.abs().max(far.abs()) + 0.02 * NUDGE * steepness + 1e-9 * value;
        if !nudged.is_finite()
            || (near.min(far) - leeway..=near.max(far) + leeway).contains(&change)
        {
            return Ok(());
        }
        let [change, predicted] = [change, 0.5 * (near + far)].map(|it| Short(rounded(it, 2)));
        Err(Error::of_loss(format!(
            "changes by {change} in a small step, where its gradient predicts {predicted}; give the gradient of that same loss"
        )))
    }

    /// Leaves the user's variables at the best point, or as they started if there is none.
    pub(crate) fn finish<P>(
        &self,
        best: Option<Certified<P>>,
        failure: Option<String>,
    ) -> Result<Option<Finished<P>>> {
        let variables = best.as_ref().map_or(&self.variables[..], |it| &it.point[self.count..]);
        self.state().loss.set_variables(variables)?;
        match (best, failure) {
            (None, Some(reason)) => Err(Error::of_loss(reason)),
            (best, failure) => Ok(best.map(|Certified { point, loss, proof }| Finished {
                weights: point[..self.count].into(),
                loss,
                proof,
                failure,
            })),
        }
    }

    fn answer(&self, x: &[f64], wants_gradient: bool) -> Result<(f64, Option<Vec<f64>>)> {
        let state = &mut *self.state();
        if let Some((point, value, gradient)) = &state.latest
            && point == x
            && (gradient.is_some() || !wants_gradient)
        {
            return Ok((*value, gradient.clone()));
        }
        cancel::check()?;
        state.calls += 1;
        let call = state.calls;
        let fail = |what: &str, more: &str| Error::of_loss(format!("{what} in call {call}{more}"));
        let answer = state.loss.evaluate(x, self.count, self.module, wants_gradient);
        let (mut value, mut gradient) =
            answer.map_err(|reason| fail("failed", &format!(": {reason}")))?;
        if let Some(length) = gradient.as_ref().map(Vec::len).filter(|&length| length != x.len()) {
            return Err(fail(
                &format!("has a gradient of {length} numbers"),
                &format!(", where it needs {}", x.len()),
            ));
        }
        if value < 0.0 {
            return Err(fail(
                &format!("is {}", Short(value)),
                "; its logarithm is minimised, so it must not be negative",
            ));
        }
        let has_bad_slope =
            value.is_finite() && gradient.iter().flatten().any(|slope| !slope.is_finite());
        state.overflows = if value.is_nan() || has_bad_slope { state.overflows + 1 } else { 0 };
        let may_overflow =
            !self.variables.is_empty() && !state.records.is_empty() && !wants_gradient;
        if state.overflows > if may_overflow { MOST_OVERFLOWS } else { 0 } {
            return Err(fail(
                if has_bad_slope { "has a gradient that is not finite" } else { "is NaN" },
                "",
            ));
        }
        if state.overflows > 0 || value.is_infinite() {
            (value, gradient) = (f64::INFINITY, Some(vec![f64::NAN; x.len()]));
        }
        if value < state.records.last().map_or(f64::INFINITY, |it| it.1) {
            state.records.push((x.into(), value));
        }
        state.latest = Some((x.into(), value, gradient.clone()));
        Ok((value, gradient))
    }
}

impl<M> Objective for Guarded<'_, '_, M> {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.answer(x, false)?.0)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.answer(x, true).map(|(value, gradient)| (value, gradient.unwrap_or_default()))
    }
}
