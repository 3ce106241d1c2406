//! The record of how a model was trained.

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::core::optim::Stop;
use crate::core::search::Tally;
use crate::core::text::named_enum;

named_enum! {
    /// A way to train.
    pub enum Method for "method" {
        /// The paper's loss, minimised inside the stable set. A linear result is always certified.
        Stable = "stable",
        /// The paper's method: plain BFGS from centred differences. The result is often unstable.
        Paper = "paper",
    }
}

impl Method {
    /// The method's limit on iterations, where none is given.
    pub(crate) fn iterations(self) -> usize {
        match self {
            Self::Stable => 100_000,
            Self::Paper => 1000,
        }
    }
}

/// How training went.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Training {
    /// The method.
    pub method: Method,
    /// The final loss J.
    pub loss: f64,
    /// The steps that the optimiser took.
    pub iterations: usize,
    /// How many times the optimiser asked for the loss or its gradient.
    pub evaluations: usize,
    /// Why the optimiser stopped.
    pub stop: Stop,
    /// The error on the part of a file that was held out, if one was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub holdout_error: Option<HoldoutError>,
    /// The error on the data, if the model was trained on any: on the part held out, or else on all of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data_error: Option<DataError>,
    /// The error that met the target, if there was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unseen_error: Option<UnseenError>,
    /// The other settings, for the record, by name. serde_json's own map would be ordered by
    /// whichever of its features some crate of the build turns on.
    #[serde(flatten)]
    pub(crate) settings: IndexMap<String, Value>,
}

impl Training {
    /// The record of a search that has ended with this loss, and has seen no file.
    pub(crate) fn of_stable_method<'a>(
        tally: &Tally,
        loss: f64,
        settings: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Self {
        let stop = if tally.is_spent() { Stop::MaxIterations } else { Stop::Converged };
        Self {
            method: Method::Stable,
            loss,
            iterations: tally.iterations,
            evaluations: tally.evaluations,
            stop: tally.interruption().unwrap_or(stop),
            holdout_error: None,
            data_error: None,
            unseen_error: None,
            settings: settings.into_iter().map(|(key, value)| (key.into(), value)).collect(),
        }
    }

    pub(crate) fn setting<T: serde::de::DeserializeOwned>(&self, key: &str) -> Option<T> {
        T::deserialize(self.settings.get(key)?).ok()
    }
}

/// The error of a run through held-out frames. A run that overflows has infinite errors.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HoldoutError {
    /// The largest error at any point of any frame.
    #[serde(deserialize_with = "null_as_infinity")]
    pub max_error: f64,
    /// ‖error‖₂/‖truth‖₂, averaged over the frames and cases.
    #[serde(deserialize_with = "null_as_infinity")]
    pub nrmse: f64,
}

/// The error of a run through each case of the data. A run that overflows has infinite errors.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DataError {
    /// The largest error at any point of any frame.
    #[serde(deserialize_with = "null_as_infinity")]
    pub max_error: f64,
    /// ‖error‖₂/‖truth‖₂, averaged over the frames and cases.
    #[serde(deserialize_with = "null_as_infinity")]
    pub nrmse: f64,
    /// The data's largest value, or its range of values if that is less.
    pub signal: f64,
    /// Whether training has not seen this data.
    pub held_out: bool,
}

/// The error on cases that training has not seen, by which a step was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnseenError {
    /// The largest error, relative to the signal.
    pub relative: f64,
    /// How long the cases were run for.
    pub until: f64,
}

/// JSON has no infinity, and writes `null` for it.
fn null_as_infinity<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or(f64::INFINITY))
}
