//! Learning a flux.

use serde_json::{Value, json};

use super::limiter::Fronts;
use super::model::Flux;
use super::table::Waves;
use super::{limiter, table};
use crate::core::error::Result;
use crate::core::model::{Method, Training};
use crate::core::optim::Stop;
use crate::core::search::{Tally, Watcher};
use crate::settings::{Call, Settings};
use crate::stencil::model::Kind;

/// Refuses all that can be refused without training.
pub(crate) fn check_training(settings: &Settings) -> Result<()> {
    settings.check_flux(Call::Train, settings.flux_kind())?;
    if settings.flux_kind() == Kind::Monotone {
        limiter::starting_limiter(settings, 0)?;
        return Fronts::check(settings.front_cases(), settings.flux_unroll());
    }
    table::starting_table(settings)?;
    Waves::new(settings.flux_band(None)?, settings.flux_unroll()).map(drop)
}

pub(crate) fn train_rule(settings: &Settings, watcher: Watcher) -> Result<Flux> {
    check_training(settings)?;
    let tally = &mut Tally::new(settings.max_iterations(), settings.deadline(), watcher);
    match settings.flux_kind() {
        Kind::Monotone => limiter::train_limiter(settings, tally),
        _ => table::train_table(settings, tally),
    }
}

/// The record of a training, with the settings of its kind first.
pub(super) fn training_record(
    settings: &Settings,
    tally: &Tally,
    loss: f64,
    stop: Stop,
    mut own: Vec<(&str, Value)>,
) -> Training {
    own.extend([
        ("unroll", json!(settings.flux_unroll())),
        ("max_iterations", json!(settings.max_iterations())),
    ]);
    own.extend(settings.time_limit.map(|seconds| ("time_limit", json!(seconds))));
    Training {
        method: Method::Stable,
        loss,
        iterations: tally.iterations,
        evaluations: tally.evaluations,
        stop: tally.interruption().unwrap_or(stop),
        holdout_error: None,
        data_error: None,
        unseen_error: None,
        settings: own.into_iter().map(|(key, value)| (key.into(), value)).collect(),
    }
}
