//! The calls that are given a function of the user's: a loss to train on, or a gradient to judge.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use stencilfit::report::{Gradients, Report};
use stencilfit::{AnyModel, Error, Monitor, Settings, bindings};

use crate::errors::raise;
use crate::outcome::floats;
use crate::worker::Caller;

pub(crate) struct Training {
    /// The model and its report. After a failure, those are of the best model so far, if there is one.
    pub made: Option<(AnyModel, Box<dyn Report>)>,
    pub losses: Vec<f64>,
    pub variables: Vec<f64>,
    /// What the loss raised, or what was wrong with its answer.
    pub failure: Option<PyErr>,
}

/// Trains on the user's `loss` if there is one, and otherwise on the built-in loss.
pub(crate) fn train(
    settings: &Settings,
    loss: Option<Py<PyAny>>,
    mut variables: Vec<f64>,
    monitor: &Monitor,
    caller: &Caller<Training>,
) -> stencilfit::Result<Training> {
    let (mut losses, mut raised) = (Vec::new(), None);
    let watch = |progress: &stencilfit::Progress| losses.push(progress.loss);
    let result = match loss.map(Arc::new) {
        None => AnyModel::train(settings, monitor, watch),
        Some(loss) => {
            let ask = |x: &[f64]| {
                let (loss, x) = (loss.clone(), x.to_vec());
                let answer =
                    caller.run(move |py| loss.bind(py).call1((floats(py, &x),))?.extract());
                answer.map_err(|error| {
                    raised = Some(error);
                    "it raised an exception".into()
                })
            };
            AnyModel::train_with_gradient(settings, monitor, &mut variables, ask, watch)
        }
    };
    let (made, failure) = match result {
        Err(error @ Error::Loss { .. }) => {
            let inspected = |model: AnyModel| {
                model
                    .inspect(&Settings::default(), &Monitor::default())
                    .ok()
                    .map(|report| (model, report))
            };
            (error.best_model().and_then(inspected), Some(raised.unwrap_or_else(|| raise(error))))
        }
        result => (Some(result?), None),
    };
    Ok(Training { made, losses, variables, failure })
}

/// `function` takes the weights, the case and whether that is a shortened one. It gives the gradient as npy, or declines.
pub(crate) fn judge<T>(
    gradients: Gradients,
    function: Py<PyAny>,
    caller: &Caller<T>,
) -> PyResult<Gradients> {
    let (function, whole, mut raised) = (Arc::new(function), gradients.unroll, None);
    let judged = gradients.judge(|check| {
        let (function, weights, case, is_shorter) =
            (function.clone(), check.weights.clone(), bindings::case(check)?, check.unroll < whole);
        let answer = caller.run(move |py| {
            let arguments = (floats(py, &weights), PyBytes::new(py, &case), is_shorter);
            function
                .bind(py)
                .call1(arguments)?
                .extract::<Option<PyBackedBytes>>()
                .map_err(PyErr::from)
        });
        let npy = answer.map_err(|error| {
            raised = Some(error);
            Error::Cancelled
        })?;
        npy.map(|npy| bindings::gradient(check, &npy)).transpose()
    });
    judged.map_err(|error| raised.unwrap_or_else(|| raise(error)))
}
