use std::path::{Path, PathBuf};

use clap::Args;

use super::{DataFlags, SchemeFlags};
use crate::error::{Error, Result};
use crate::model::{Method, Model};
use crate::nn::engine::Engine;
use crate::setup::Setup;
use crate::train::{Init, Optimizer, TrainOptions};

// All that decides the result of a training.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Training")]
pub(crate) struct TrainFlags {
    /// stable: proved stable, or checked if nonlinear; paper: plain BFGS from centred differences, often unstable [default: stable]
    #[arg(long)]
    pub method: Option<Method>,
    /// spectral or physical: two ways to compute the same loss [default: spectral, if the equation is linear]
    #[arg(long)]
    pub engine: Option<Engine>,
    /// Most iterations in all, or for each step that --target-error tries [default: 100000, or 1000 for the paper's method]
    #[arg(long, value_name = "COUNT")]
    pub max_iterations: Option<usize>,
    /// Start from a stencil that `new` knows, from a model file, or from seeded `noise`
    #[arg(long, value_name = "NAME|MODEL")]
    pub init: Option<PathBuf>,
    /// Learn the multistep coefficients α too, and keep the better result
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub learn_alpha: Option<bool>,
    /// bfgs, descent or adam, for the paper's method [default: bfgs]
    #[arg(long, value_name = "NAME")]
    pub optimizer: Option<Optimizer>,
    /// Adam's learning rate [default: 1e-3]
    #[arg(long, value_name = "RATE")]
    pub learning_rate: Option<f64>,
    /// Step length below which the paper's line search gives up [default: 1e-5]
    #[arg(long, value_name = "LENGTH")]
    pub min_line_step: Option<f64>,
    /// Keep the stencil exact for polynomials up to this degree, which is below the width less 1
    #[arg(long, value_name = "M")]
    pub exact_degree: Option<usize>,
    /// Keep w1 odd and w2 even, so that one stencil serves speeds of both signs
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub symmetric: Option<bool>,
    /// Find the largest step whose error on unseen cases, relative to the signal, stays below this
    #[arg(long, value_name = "E", conflicts_with_all = ["dt", "cfl", "dt_factor", "substeps"])]
    pub target_error: Option<f64>,
    /// How long --target-error has to hold [default: 20 crossings, less with diffusion, or all held-out frames]
    #[arg(long, value_name = "TIME")]
    pub until: Option<f64>,
    #[command(flatten)]
    pub scheme: SchemeFlags,
    #[command(flatten)]
    pub data: DataFlags,
}

impl TrainFlags {
    pub(crate) fn method(&self) -> Method {
        self.method.unwrap_or(TrainOptions::default().method)
    }

    /// A name wins over a file of that name, which `./name` reaches.
    fn init(&self, name: &Path) -> Result<Init> {
        match (name.to_string_lossy().as_ref(), name.exists()) {
            ("noise", _) => Ok(Init::Noise(self.data.seed.unwrap_or_default())),
            (text, _) if let Ok(family) = text.parse() => Ok(Init::Classical(family)),
            (text, false) if !text.contains(['.', '/']) => Err(Error::invalid(
                "init",
                text.escape_debug(),
                "is no file and no stencil; use noise, a model, or a name such as centered-4 or upwind",
            )),
            _ => Ok(Init::Scheme(Box::new(Model::load(name)?.scheme().clone()))),
        }
    }

    /// The problem and the options, with any data file opened and checked.
    pub(crate) fn resolve(&self) -> Result<(Setup, TrainOptions)> {
        let options = TrainOptions {
            method: self.method(),
            engine: self.engine,
            cases: self.data.cases(self.scheme.dt, self.scheme.period)?,
            holdout: self.data.file.holdout.unwrap_or_default(),
            unroll: self.data.unroll(),
            max_iterations: self.max_iterations,
            init: self.init.as_deref().map(|name| self.init(name)).transpose()?,
            learn_alpha: self.learn_alpha.unwrap_or_default(),
            optimizer: self.optimizer,
            learning_rate: self.learning_rate,
            min_line_step: self.min_line_step,
            exact_degree: self.exact_degree,
            symmetric: self.symmetric.unwrap_or_default(),
            target_error: self.target_error,
            until: self.until,
        };
        Ok((self.scheme.setup_for(&options.cases, self.data.file.substeps)?, options))
    }
}
