//! The paper's method: BFGS on the recurrent loss, with no thought of stability and no rescue.

use super::constraints::Constraints;
use super::subspace::Subspace;
use super::{Outcome, Tally, TrainOptions};
use crate::data::Windows;
use crate::error::{Error, Result};
use crate::optim::{Bfgs, LineSearch, Objective, Stop};
use crate::scheme::Scheme;

pub(super) fn train(start: &Scheme, options: &TrainOptions, tally: &mut Tally) -> Result<Outcome> {
    let search = LineSearch::paper(options.min_line_step()?);
    let constraints =
        options.exact_degree.map(|degree| Constraints::new(start, degree)).transpose()?;
    let loss = options.engine().loss(&Windows::new(start, &options.cases, options.unroll)?)?;
    let (weights, loss, stop) = match constraints {
        None => minimise(&*loss, start.weights().to_vec(), search, tally)?,
        Some(Constraints { origin, directions, .. }) => {
            let space = Subspace { objective: &*loss, origin, directions };
            let (y, loss, stop) =
                minimise(&space, vec![0.0; space.directions.len()], search, tally)?;
            (space.point(&y), loss, stop)
        }
    };
    Ok(Outcome { scheme: start.with_weights(&weights)?, loss, stop })
}

fn minimise(
    loss: &dyn Objective,
    x: Vec<f64>,
    search: LineSearch,
    tally: &mut Tally,
) -> Result<(Vec<f64>, f64, Stop)> {
    let mut bfgs = Bfgs::new(loss, x, search)?;
    if !bfgs.value.is_finite() {
        let reason =
            "the loss overflows at the starting weights; lower --unroll or the step".into();
        return Err(Error::NoScheme { reason });
    }
    tally.start(bfgs.value);
    bfgs.evaluations = 0;
    let stop = loop {
        if tally.is_spent() {
            break Stop::MaxIterations;
        }
        match bfgs.step(loss)? {
            Some(stop) => break stop,
            None => tally.record(bfgs.value, std::mem::take(&mut bfgs.evaluations)),
        }
    };
    tally.evaluations += bfgs.evaluations;
    Ok((bfgs.x, bfgs.value, stop))
}
