//! Learning a flux.

pub(crate) mod monotone;
mod rectangle;
pub(crate) mod table;

use serde_json::{Value, json};

use super::tally::{Tally, Watcher};
use crate::cases::{Fronts, Waves};
use crate::error::Result;
use crate::model::{Flux, Kind, Method, Training};
use crate::optim::Stop;
use crate::settings::{Call, Settings};

/// Refuses all that can be refused without training.
pub(crate) fn check_training(settings: &Settings) -> Result<()> {
    settings.check_flux(Call::Train, settings.flux_kind())?;
    if settings.flux_kind() == Kind::Monotone {
        monotone::starting_limiter(settings, 0)?;
        return Fronts::check(settings.front_cases(), settings.flux_unroll());
    }
    table::starting_table(settings)?;
    Waves::new(settings.flux_band(None)?, settings.flux_unroll()).map(drop)
}

pub(crate) fn train_rule(settings: &Settings, watcher: Watcher) -> Result<Flux> {
    check_training(settings)?;
    let tally = &mut Tally::new(settings.max_iterations(), settings.deadline(), watcher);
    match settings.flux_kind() {
        Kind::Monotone => monotone::train_limiter(settings, tally),
        _ => table::train_table(settings, tally),
    }
}

/// The record of a training, with the settings of its kind first.
fn training_record(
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
