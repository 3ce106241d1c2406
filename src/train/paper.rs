//! The paper's method: BFGS on the recurrent loss, with no thought of stability and no rescue.

use super::constraints::Constraints;
use super::subspace::Subspace;
use super::{Outcome, Tally, TrainOptions};
use crate::data::Windows;
use crate::error::{Error, Result};
use crate::optim::{Bfgs, LineSearch, Objective, Stop};
use crate::scheme::Scheme;

/// A run that can be taken up again when its budget grows.
pub(super) struct Descent {
    scheme: Scheme,
    loss: Box<dyn Objective>,
    /// Without any, the optimiser moves ω itself.
    constraints: Option<Constraints>,
    bfgs: Bfgs,
    stop: Option<Stop>,
}

impl Descent {
    pub(super) fn new(start: &Scheme, options: &TrainOptions, tally: &mut Tally) -> Result<Self> {
        let search = LineSearch::paper(options.min_line_step()?);
        let constraints = options
            .exact_degree
            .map(|degree| Constraints::new(start, degree, false))
            .transpose()?;
        let loss =
            options.engine(start).loss(&Windows::new(start, &options.cases, options.unroll)?)?;
        let mut bfgs = match subspace(&*loss, &constraints) {
            None => Bfgs::new(&*loss, start.weights().to_vec(), search)?,
            Some(space) => Bfgs::new(&space, vec![0.0; space.directions.len()], search)?,
        };
        if !bfgs.value.is_finite() {
            let reason =
                "the loss overflows at the starting weights; lower --unroll or the step".into();
            return Err(Error::NoScheme { reason });
        }
        tally.start(bfgs.value);
        bfgs.evaluations = 0;
        Ok(Self { scheme: start.clone(), loss, constraints, bfgs, stop: None })
    }

    /// Goes on until the optimiser stops or the tally's budget is spent.
    pub(super) fn run(&mut self, tally: &mut Tally) -> Result<Outcome> {
        let (space, bfgs) = (subspace(&*self.loss, &self.constraints), &mut self.bfgs);
        let objective = space.as_ref().map_or(&*self.loss, |space| space);
        while self.stop.is_none() && !tally.is_spent() {
            self.stop = bfgs.step(objective)?;
            match self.stop {
                None => tally.record(bfgs.value, std::mem::take(&mut bfgs.evaluations)),
                Some(_) => tally.evaluations += bfgs.evaluations,
            }
        }
        let weights = space.as_ref().map_or(bfgs.x.clone(), |space| space.point(&bfgs.x));
        Ok(Outcome {
            scheme: self.scheme.with_weights(&weights)?,
            loss: bfgs.value,
            stop: self.stop.unwrap_or(Stop::MaxIterations),
        })
    }
}

fn subspace<'a>(
    objective: &'a dyn Objective,
    constraints: &Option<Constraints>,
) -> Option<Subspace<'a>> {
    let Constraints { origin, directions, .. } = constraints.as_ref()?;
    Some(Subspace { objective, origin: origin.clone(), directions: directions.clone() })
}
