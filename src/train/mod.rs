//! Learning a stencil.

mod constraints;
mod paper;
mod stable;
mod subspace;
mod tally;

use serde_json::{Map, Value, json};

pub use stable::repair;
pub use tally::Progress;
use tally::Tally;

use crate::data::Cases;
use crate::error::{Error, Result, positive};
use crate::model::{Method, Model, Training};
use crate::nn::Engine;
use crate::optim::Stop;
use crate::scheme::{Classical, Scheme};
use crate::setup::Setup;
use crate::text::Short;

/// How to train. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrainOptions {
    /// The method; the stable one by default.
    pub method: Method,
    /// The engine; spectral by default.
    pub engine: Option<Engine>,
    /// What to learn from; ten generated cases by default.
    pub cases: Cases,
    /// The number of steps Q in the loss; 9 by default.
    pub unroll: usize,
    /// The most iterations in all; by default 1,000 for the paper's method and 100,000 for the stable one.
    pub max_iterations: Option<usize>,
    /// The step length below which the paper's line search gives up; 1e-5 by default.
    pub min_line_step: Option<f64>,
    /// Keep the stencil exact for polynomials up to this degree, which is below n − 1. The stable
    /// method always has degree 0, Σw = 0.
    pub exact_degree: Option<usize>,
}

impl Default for TrainOptions {
    fn default() -> Self {
        Self {
            method: Method::Stable,
            engine: None,
            cases: Cases::default(),
            unroll: 9,
            max_iterations: None,
            min_line_step: None,
            exact_degree: None,
        }
    }
}

impl TrainOptions {
    /// Refuses an option that the method would ignore.
    fn check(&self) -> Result<()> {
        match (self.method, self.min_line_step) {
            (Method::Stable, Some(step)) => {
                Err(Error::invalid("min-line-step", Short(step), "applies only to --method paper"))
            }
            _ => Ok(()),
        }
    }

    fn engine(&self) -> Engine {
        self.engine.unwrap_or(Engine::Spectral)
    }

    fn max_iterations(&self) -> usize {
        self.max_iterations.unwrap_or(if self.method == Method::Paper { 1000 } else { 100_000 })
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
            ("exact_degree", json!(self.exact_degree)),
        ];
        settings
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key.into(), value))
            .collect()
    }
}

/// Where a method ended.
struct Outcome {
    scheme: Scheme,
    loss: f64,
    stop: Stop,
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
    options.check()?;
    let mut tally = Tally::new(options.max_iterations(), &mut on_progress);
    let Outcome { scheme, loss, stop } = match options.method {
        Method::Stable => stable::train(&start, options, &mut tally)?,
        Method::Paper => paper::train(&start, options, &mut tally)?,
    };
    let Tally { iterations, evaluations, .. } = tally;
    let training = Training {
        method: options.method,
        loss,
        iterations,
        evaluations,
        stop,
        settings: options.settings(),
    };
    Ok(Model::trained(scheme, training))
}
