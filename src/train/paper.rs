//! The paper's method: BFGS on the recurrent loss, with no constraint and no rescue.

use super::{Progress, TrainOptions};
use crate::data::Windows;
use crate::error::{Error, Result};
use crate::model::{Method, Model, Training};
use crate::optim::{Bfgs, LineSearch, Stop};

pub(super) fn train(
    windows: &Windows,
    options: &TrainOptions,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<Model> {
    let search = LineSearch::paper(options.min_line_step()?);
    let loss = options.engine().loss(windows)?;
    let mut bfgs = Bfgs::new(&*loss, windows.scheme.weights().to_vec(), search)?;
    if !bfgs.value.is_finite() {
        let reason =
            "the loss overflows at the starting weights; lower --unroll or the step".into();
        return Err(Error::NoScheme { reason });
    }
    let stop = loop {
        on_progress(&Progress {
            iteration: bfgs.iterations,
            loss: bfgs.value,
            evaluations: bfgs.evaluations,
        });
        if bfgs.iterations == options.max_iterations() {
            break Stop::MaxIterations;
        }
        if let Some(stop) = bfgs.step(&*loss)? {
            break stop;
        }
    };
    let Bfgs { x, value: loss, iterations, evaluations, .. } = bfgs;
    let training = Training {
        method: Method::Paper,
        loss,
        iterations,
        evaluations,
        stop,
        settings: options.settings(),
    };
    Ok(Model::trained(windows.scheme.with_weights(&x)?, training))
}
