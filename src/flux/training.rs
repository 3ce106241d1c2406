//! What the training of every face rule shares.

use serde_json::{Value, json};

use crate::core::{Tally, Training};
use crate::settings::Settings;

/// The sizes of a training.
pub(crate) struct Sizes {
    pub width: usize,
    /// The steps in the loss.
    pub unroll: usize,
    /// The number of random cases, if the rule trains on any.
    pub cases: Option<usize>,
}

/// The record of a training, with the settings of its kind first.
pub(super) fn training_record(
    settings: &Settings,
    tally: &Tally,
    loss: f64,
    unroll: usize,
    mut own: Vec<(&str, Value)>,
) -> Training {
    own.extend([("unroll", json!(unroll)), ("max_iterations", json!(settings.max_iterations()))]);
    own.extend(settings.time_limit.map(|seconds| ("time_limit", json!(seconds))));
    Training::of_stable_method(tally, loss, own)
}
