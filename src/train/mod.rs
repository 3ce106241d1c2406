//! Learning a stencil.

mod constraints;
mod init;
mod options;
mod paper;
mod search;
mod stable;
mod subspace;
mod tally;
mod target;

use constraints::Constraints;
pub use init::Init;
pub use options::{Optimizer, TrainOptions};
use paper::Descent;
pub use stable::repair;
pub use tally::Progress;
use tally::Tally;

use crate::data::{Cases, Recording, Windows, warn_of_other_equation};
use crate::error::{Error, Result};
use crate::evaluate::{Run, Simulation, Source};
use crate::model::{HoldoutError, Method, Model, Training, UnseenError};
use crate::optim::Stop;
use crate::scheme::{Classical, Parts, Scheme};
use crate::setup::Setup;

/// Where a method ended.
struct Outcome {
    scheme: Scheme,
    loss: f64,
    stop: Stop,
}

impl Outcome {
    fn into_model(
        self,
        options: &TrainOptions,
        tally: &Tally,
        held_out: Option<&Recording>,
        unseen_error: Option<UnseenError>,
    ) -> Result<Model> {
        let run = held_out.map(|held| Simulation::against(&self.scheme, held)).transpose()?;
        let training = Training {
            method: options.method,
            loss: self.loss,
            iterations: tally.iterations,
            evaluations: tally.evaluations,
            stop: self.stop,
            holdout_error: run
                .map(|run| HoldoutError { max_error: run.max_error, nrmse: run.nrmse }),
            unseen_error,
            settings: options.settings(&self.scheme),
        };
        Ok(Model::trained(self.scheme, training))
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
    let (kept, held_out) = &options.split(&start)?;
    if let Cases::Recorded(recording) = &kept.cases {
        Windows::new(&start, &kept.cases, kept.unroll)?;
        warn_of_other_equation(recording, &start)?;
    }
    if let Some(held_out) = held_out {
        Run::new(&start, Source::Reference(held_out), None)?;
    }
    let tally = &mut Tally::new(options.max_iterations(), &mut on_progress);
    let (outcome, unseen) = match (options.target_error, options.method) {
        (Some(target), _) => {
            let (outcome, unseen) = target::train(&start, target, kept, held_out.as_ref(), tally)?;
            (outcome, Some(unseen))
        }
        (None, Method::Stable) => (stable::train(&start, kept, tally)?, None),
        (None, Method::Paper) => (paper::train(&start, kept, tally)?, None),
    };
    outcome.into_model(options, tally, held_out.as_ref(), unseen)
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
        let tally = &mut Tally::silent(0);
        let start = starting_scheme(setup, options)?;
        let (kept, held_out) = options.split(&start)?;
        let mut descent = Descent::new(&start, &kept, Parts::of(&start), tally)?;
        let snapshot = |&cap: &usize| {
            tally.budget = cap;
            descent.run(tally)?.into_model(&capped(cap), tally, held_out.as_ref(), None)
        };
        Ok::<_, Error>(caps.iter().map(snapshot).collect())
    };
    if options.method == Method::Paper
        && !options.learn_alpha
        && let Ok(models) = in_one_run()
    {
        return models;
    }
    let mut finished: Option<Model> = None;
    let separately = |&cap: &usize| {
        let model = finished.clone().map_or_else(|| train(setup, &capped(cap)), Ok)?;
        finished = model
            .training()
            .is_some_and(|training| training.iterations < cap / 2)
            .then(|| model.clone());
        Ok(model)
    };
    caps.iter().map(separately).collect()
}

/// Refuses all that can be refused without training.
pub(crate) fn check(setup: &Setup, options: &TrainOptions) -> Result<()> {
    let start = starting_scheme(setup, options)?;
    Constraints::new(&start, options.exact_degree.unwrap_or(0), options.symmetric)?;
    Windows::new(&start, &options.split(&start)?.0.cases, options.unroll).map(drop)
}

fn starting_scheme(setup: &Setup, options: &TrainOptions) -> Result<Scheme> {
    options.check(setup)?;
    let centred = setup.with_speeds_of(&options.cases)?.classical(Classical::CenteredOrder(2))?;
    options
        .init
        .as_ref()
        .map_or(Ok(centred.clone()), |init| init.apply(&centred, options.learn_alpha))
}
