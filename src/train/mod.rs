//! Learning a stencil.

mod constraints;
mod paper;
mod stable;
mod subspace;
mod tally;

use constraints::Constraints;
use paper::Descent;
use serde_json::{Map, Value, json};

pub use stable::repair;
pub use tally::Progress;
use tally::Tally;

use crate::data::{Cases, Windows};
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
        self.max_iterations.unwrap_or(self.method.iterations())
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
#[derive(Clone)]
struct Outcome {
    scheme: Scheme,
    loss: f64,
    stop: Stop,
}

impl Outcome {
    fn into_model(self, options: &TrainOptions, tally: &Tally) -> Model {
        let (Self { scheme, loss, stop }, &Tally { iterations, evaluations, .. }) = (self, tally);
        let settings = options.settings();
        Model::trained(
            scheme,
            Training { method: options.method, loss, iterations, evaluations, stop, settings },
        )
    }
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
    let start = starting_scheme(setup, options)?;
    let tally = &mut Tally::new(options.max_iterations(), &mut on_progress);
    let outcome = match options.method {
        Method::Stable => stable::train(&start, options, tally)?,
        Method::Paper => Descent::new(&start, options, tally)?.run(tally)?,
    };
    Ok(outcome.into_model(options, tally))
}

/// What [`train`] gives with each of these limits on the iterations, in ascending order. The
/// paper's method passes through them all in one run.
pub(crate) fn train_to_caps(
    setup: &Setup,
    options: &TrainOptions,
    caps: &[usize],
) -> Vec<Result<Model>> {
    let capped = |cap: usize| TrainOptions { max_iterations: Some(cap), ..options.clone() };
    let in_one_run = || {
        let mut silent = |_: &_| {};
        let tally = &mut Tally::new(0, &mut silent);
        let mut descent = Descent::new(&starting_scheme(setup, options)?, options, tally)?;
        let snapshot = |&cap: &usize| {
            tally.budget = cap;
            descent.run(tally).map(|outcome| outcome.into_model(&capped(cap), tally))
        };
        Ok::<_, Error>(caps.iter().map(snapshot).collect())
    };
    if options.method == Method::Paper
        && let Ok(models) = in_one_run()
    {
        return models;
    }
    let mut finished: Option<Model> = None;
    let separately = |&cap: &usize| {
        let model = finished.clone().map_or_else(|| train(setup, &capped(cap)), Ok)?;
        finished = model
            .training()
            .is_some_and(|training| training.iterations < cap)
            .then(|| model.clone());
        Ok(model)
    };
    caps.iter().map(separately).collect()
}

/// Refuses all that can be refused without training.
pub(crate) fn check(setup: &Setup, options: &TrainOptions) -> Result<()> {
    let start = starting_scheme(setup, options)?;
    options.min_line_step()?;
    Constraints::new(&start, options.exact_degree.unwrap_or(0))?;
    Windows::new(&start, &options.cases, options.unroll).map(drop)
}

fn starting_scheme(setup: &Setup, options: &TrainOptions) -> Result<Scheme> {
    options.check()?;
    setup.classical(Classical::CenteredOrder(2))
}
