//! Training from a [`Setup`] and options, for callers who hold cases or schemes as values.

use std::ops::ControlFlow;

use super::init::Init;
use super::task::Task;
use crate::core::advice::Notes;
use crate::core::error::Result;
use crate::core::model::Method;
use crate::core::optim::Optimizer;
use crate::core::search::Progress;
use crate::settings::Settings;
use crate::stencil::cases::Cases;
use crate::stencil::model::Model;
use crate::stencil::nn::Engine;
use crate::stencil::setup::Setup;
use crate::stencil::training::train_model;

/// How to train. Start from the default and change fields.
///
/// Its defaults are fixed, so results that rest on them stay. [`Settings`] follows the command.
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
    let settings = Settings {
        method: Some(options.method),
        engine: options.engine,
        holdout: Some(options.holdout),
        unroll: Some(options.unroll),
        max_iterations: options.max_iterations,
        learn_alpha: Some(options.learn_alpha),
        optimizer: options.optimizer,
        learning_rate: options.learning_rate,
        min_line_step: options.min_line_step,
        exact_degree: options.exact_degree,
        symmetric: Some(options.symmetric),
        target_error: options.target_error,
        until: options.until,
        ..Settings::default()
    };
    let (cases, init) = (options.cases.clone(), options.init.clone());
    let judged_decay = match &cases {
        Cases::Generated(generated) => generated.decay,
        _ => settings.generated().decay,
    };
    let task = Task {
        setup: setup.clone(),
        cases,
        judged_decay,
        init,
        ends: None,
        deadline: None,
        settings,
    };
    let mut watch = |progress: &Progress| {
        on_progress(progress);
        ControlFlow::Continue(())
    };
    train_model(&task, &mut watch, &mut Notes::default())
}
