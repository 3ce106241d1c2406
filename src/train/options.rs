//! How to train.

use serde_json::{Map, Value, json};

use super::Init;
use crate::data::{Cases, Recording};
use crate::error::{Error, Result, positive};
use crate::model::Method;
use crate::nn::engine::Engine;
use crate::scheme::Scheme;
use crate::setup::Setup;
use crate::text::{Between, Short, named_enum};

named_enum! {
    /// What minimises the loss in the paper's method.
    pub enum Optimizer for "optimizer" {
        /// BFGS with the paper's line search.
        Bfgs = "bfgs",
        /// Steepest descent with that line search.
        Descent = "descent",
        /// candle-nn's Adam, which takes all the iterations that it is allowed.
        Adam = "adam",
    }
}

/// How to train. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrainOptions {
    /// The method; the stable one by default.
    pub method: Method,
    /// The engine; by default spectral for a linear equation, and physical for a nonlinear one.
    pub engine: Option<Engine>,
    /// What to learn from; ten generated cases by default.
    pub cases: Cases,
    /// The share of a file to keep out of training and to measure the error on: its last cases, or
    /// the last frames of its only one. It is 0 by default.
    pub holdout: f64,
    /// The number of steps Q in the loss; 9 by default.
    pub unroll: usize,
    /// The most iterations in all, or for each step that `target_error` tries; by default 1,000 for
    /// the paper's method and 100,000 for the stable one.
    pub max_iterations: Option<usize>,
    /// Where to start; by default, second-order centred differences for the paper's method.
    pub init: Option<Init>,
    /// Learn a multistep method's α as well, with Σα = 1, from the result with α fixed. The better
    /// of the two is kept, and half the iterations are kept for the second.
    pub learn_alpha: bool,
    /// The optimiser of the paper's method; BFGS by default.
    pub optimizer: Option<Optimizer>,
    /// Adam's learning rate; 1e-3 by default.
    pub learning_rate: Option<f64>,
    /// The step length below which the paper's line search gives up; 1e-5 by default.
    pub min_line_step: Option<f64>,
    /// Keep the stencil exact for polynomials up to this degree, which is below n − 1. The stable
    /// method always has degree 0, Σw = 0.
    pub exact_degree: Option<usize>,
    /// Keep w1 odd and w2 even, so that the stencil serves speeds of both signs.
    pub symmetric: bool,
    /// In place of the setup's step, find the largest at which the error on unseen cases, relative
    /// to their signal, stays below this.
    pub target_error: Option<f64>,
    /// How long it has to stay below; by default 20 crossings of the period or less with diffusion,
    /// or all of a file's held-out part.
    pub until: Option<f64>,
}

impl Default for TrainOptions {
    fn default() -> Self {
        Self {
            method: Method::Stable,
            engine: None,
            cases: Cases::default(),
            holdout: 0.0,
            unroll: 9,
            max_iterations: None,
            init: None,
            learn_alpha: false,
            optimizer: None,
            learning_rate: None,
            min_line_step: None,
            exact_degree: None,
            symmetric: false,
            target_error: None,
            until: None,
        }
    }
}

impl TrainOptions {
    /// Refuses an option that the method would ignore.
    pub(super) fn check(&self, setup: &Setup) -> Result<()> {
        let shown = |value: Option<f64>| value.map(|value| Short(value).to_string());
        let range = setup.speed_range.filter(|_| setup.nonlinearity == 0.0);
        let owners = [
            ("min-line-step", shown(self.min_line_step), Method::Paper),
            (
                "optimizer",
                self.optimizer.filter(|&it| it != Optimizer::Bfgs).map(|it| it.to_string()),
                Method::Paper,
            ),
            ("speed-range", range.map(|range| Between(range).to_string()), Method::Stable),
            ("symmetric", self.symmetric.then(|| "is set, but".into()), Method::Stable),
            ("target-error", shown(self.target_error), Method::Stable),
        ];
        for (setting, value, owner) in owners {
            if let Some(value) = value.filter(|_| owner != self.method) {
                return Err(Error::invalid(
                    setting,
                    value,
                    format!("applies only to --method {owner}"),
                ));
            }
        }
        if self.learn_alpha {
            setup.integrator.check_learnable()?;
        }
        self.check_optimizer()?;
        self.target_error.map(|target| positive("target-error", target)).transpose()?;
        match self.until.map(|until| positive("until", until)).transpose()? {
            Some(until) if self.target_error.is_none() => {
                Err(Error::invalid("until", Short(until), "applies only with --target-error"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn engine(&self, scheme: &Scheme) -> Engine {
        Engine::or_default(self.engine, scheme)
    }

    /// The options for the part that is trained on, and the part that is held out. Frames of unknown
    /// spacing are one step of `start` apart, whatever other steps are tried.
    pub(super) fn split(&self, start: &Scheme) -> Result<(Self, Option<Recording>)> {
        match &self.cases {
            Cases::Recorded(_) if self.holdout == 0.0 && self.target_error.is_some() => {
                Err(Error::invalid(
                    "holdout",
                    "is missing,",
                    "but --target-error needs data that it has not trained on; give a share such as 0.2",
                ))
            }
            _ if self.holdout == 0.0 => Ok((self.clone(), None)),
            Cases::Generated(_) => {
                Err(Error::invalid("holdout", Short(self.holdout), "applies only with --data"))
            }
            Cases::Recorded(recording) => {
                let (kept, held) = recording.clone().or_frame_dt(start.dt()).split(self.holdout)?;
                Ok((Self { cases: kept.into(), ..self.clone() }, Some(held)))
            }
        }
    }

    pub(super) fn max_iterations(&self) -> usize {
        self.max_iterations.unwrap_or(self.method.iterations())
    }

    pub(super) fn min_line_step(&self) -> f64 {
        self.min_line_step.unwrap_or(1e-5)
    }

    fn check_optimizer(&self) -> Result<()> {
        let rate = self.learning_rate.map(|rate| positive("learning-rate", rate)).transpose()?;
        let floor = self.min_line_step.map(|floor| positive("min-line-step", floor)).transpose()?;
        match (self.optimizer == Some(Optimizer::Adam), rate, floor) {
            (false, Some(rate), _) => Err(Error::invalid(
                "learning-rate",
                Short(rate),
                "applies only to --optimizer adam",
            )),
            (true, _, Some(floor)) => Err(Error::invalid(
                "min-line-step",
                Short(floor),
                "does not apply to Adam, which has no line search",
            )),
            (.., Some(floor)) if floor > 1.0 => Err(Error::invalid(
                "min-line-step",
                Short(floor),
                "is above 1, the longest step tried",
            )),
            _ => Ok(()),
        }
    }

    /// What a model file records of these options. A file's name would be a path, so it is left out.
    pub(super) fn settings(&self, scheme: &Scheme) -> Map<String, Value> {
        let of_cases = match &self.cases {
            Cases::Generated(generated) => {
                let band = generated.points_per_wavelength;
                vec![
                    ("data", json!("generated")),
                    ("cases", json!(generated.cases)),
                    ("decay", json!(band.is_none().then_some(generated.decay))),
                    ("points_per_wavelength", json!(band)),
                    ("seed", json!(generated.seed)),
                ]
            }
            Cases::Recorded(recording) => {
                let (frames, coarsen) = recording.selection();
                vec![
                    ("data", json!("file")),
                    ("cases", json!(recording.cases())),
                    ("frames", json!([frames.start, frames.end])),
                    ("coarsen", json!((coarsen > 1).then_some(coarsen))),
                    ("frame_dt", json!(recording.frame_dt())),
                    ("holdout", json!((self.holdout > 0.0).then_some(self.holdout))),
                ]
            }
        };
        let others = [
            ("engine", json!(self.engine(scheme))),
            ("unroll", json!(self.unroll)),
            (
                "seed",
                json!(if let Some(Init::Noise(seed)) = self.init { Some(seed) } else { None }),
            ),
            ("max_iterations", json!(self.max_iterations())),
            ("init", json!(self.init.as_ref().map(Init::to_string))),
            ("learn_alpha", json!(self.learn_alpha.then_some(true))),
            ("optimizer", json!(self.optimizer)),
            ("learning_rate", json!(self.learning_rate)),
            ("min_line_step", json!(self.min_line_step)),
            ("exact_degree", json!(self.exact_degree)),
            ("symmetric", json!(self.symmetric.then_some(true))),
            ("target_error", json!(self.target_error)),
            ("until", json!(self.until)),
        ];
        of_cases
            .into_iter()
            .chain(others)
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key.into(), value))
            .collect()
    }
}
