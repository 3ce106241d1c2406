//! Learning a stencil.

mod paper;

use serde_json::{Map, Value, json};

use crate::data::{Cases, Windows};
use crate::error::{Error, Result, positive};
use crate::model::{Method, Model};
use crate::nn::Engine;
use crate::scheme::Classical;
use crate::setup::Setup;
use crate::text::Short;

/// How to train. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrainOptions {
    /// The method.
    pub method: Method,
    /// The engine; spectral by default.
    pub engine: Option<Engine>,
    /// What to learn from; ten generated cases by default.
    pub cases: Cases,
    /// The number of steps Q in the loss; 9 by default.
    pub unroll: usize,
    /// The most iterations in all; 1,000 by default.
    pub max_iterations: Option<usize>,
    /// The step length below which the paper's line search gives up; 1e-5 by default.
    pub min_line_step: Option<f64>,
}

impl Default for TrainOptions {
    fn default() -> Self {
        Self {
            method: Method::Paper,
            engine: None,
            cases: Cases::default(),
            unroll: 9,
            max_iterations: None,
            min_line_step: None,
        }
    }
}

impl TrainOptions {
    fn engine(&self) -> Engine {
        self.engine.unwrap_or(Engine::Spectral)
    }

    fn max_iterations(&self) -> usize {
        self.max_iterations.unwrap_or(1000)
    }

    fn min_line_step(&self) -> Result<f64> {
        match positive("min-line-step", self.min_line_step.unwrap_or(1e-5))? {
            step if step > 1.0 => Err(Error::invalid(
                "min-line-step",
                Short(step),
                "is above 1, the longest step tried",
            )),
            step => Ok(step),
        }
    }

    /// What a model file records of these options. A file's name would be a path, so it is left out.
    fn settings(&self) -> Map<String, Value> {
        let (cases, decay, seed, frames) = match &self.cases {
            Cases::Generated(generated) => {
                (generated.cases, Some(generated.decay), Some(generated.seed), None)
            }
            Cases::Recorded(recording) => (recording.cases(), None, None, Some(recording.frames())),
        };
        let settings = [
            ("engine", json!(self.engine())),
            ("data", json!(if frames.is_some() { "file" } else { "generated" })),
            ("unroll", json!(self.unroll)),
            ("cases", json!(cases)),
            ("frames", json!(frames)),
            ("decay", json!(decay)),
            ("seed", json!(seed)),
            ("max_iterations", json!(self.max_iterations())),
            ("min_line_step", json!(self.min_line_step)),
        ];
        settings
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key.into(), value))
            .collect()
    }
}

/// The state of training after an iteration.
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// The iterations so far; 0 is the starting point.
    pub iteration: usize,
    /// The loss J at the current weights.
    pub loss: f64,
    /// The times that the loss or its gradient has been asked for.
    pub evaluations: usize,
}

/// Learns a stencil for `setup`.
pub fn train(setup: &Setup, options: &TrainOptions) -> Result<Model> {
    train_with_progress(setup, options, |_| {})
}

/// Learns a stencil for `setup`, and calls `on_progress` at the start and after each iteration.
pub fn train_with_progress(
    setup: &Setup,
    options: &TrainOptions,
    mut on_progress: impl FnMut(&Progress),
) -> Result<Model> {
    let start = setup.classical(Classical::CenteredOrder(2))?;
    let windows = Windows::new(&start, &options.cases, options.unroll)?;
    match options.method {
        Method::Paper => paper::train(&windows, options, &mut on_progress),
    }
}
