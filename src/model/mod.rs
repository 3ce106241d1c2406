//! A scheme or a flux together with how it was made, as stored in a model file.

mod container;
mod file;
mod flux;

pub use flux::Flux;

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::cases::Band;
use crate::optim::Stop;
use crate::scheme::Scheme;
use crate::text::named_enum;

named_enum! {
    /// A way to train.
    pub enum Method for "method" {
        /// The same loss, minimised inside the stable set. A linear result is always certified.
        Stable = "stable",
        /// The paper's: plain BFGS from centred differences. The result is often unstable.
        Paper = "paper",
    }
}

named_enum! {
    /// What a model file holds.
    pub enum Kind for "kind" {
        /// A [`Model`]: stencils for one equation, grid and step.
        Stencil = "stencil",
        /// A [`Flux`] that is linear in the field.
        Transport = "transport",
        /// A [`Flux`] that makes no new extrema.
        Monotone = "monotone",
    }
}

impl Kind {
    /// The kind of a model file, which tells whether to load it as a [`Model`] or as a [`Flux`].
    pub fn of_file(path: impl AsRef<std::path::Path>) -> crate::Result<Self> {
        container::load(path.as_ref(), |file| Ok(file.kind))
    }
}

impl Method {
    /// The limit on its iterations where none is given.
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
    /// The times that it asked for the loss or its gradient.
    pub evaluations: usize,
    /// Why it stopped.
    pub stop: Stop,
    /// The error on the part of a file that was held out, if one was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub holdout_error: Option<HoldoutError>,
    /// The error on the data, if it was trained on any: on the part held out, or else on all of it.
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
    fn setting<T: serde::de::DeserializeOwned>(&self, key: &str) -> Option<T> {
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

/// What the model file of a stencil holds. Make one from any [`Scheme`] with `from`.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    scheme: Scheme,
    training: Option<Training>,
}

impl Model {
    pub(crate) fn trained(scheme: Scheme, training: Training) -> Self {
        Self { scheme, training: Some(training) }
    }

    /// A setting from the record of the training.
    pub(crate) fn setting<T: serde::de::DeserializeOwned>(&self, key: &str) -> Option<T> {
        self.training.as_ref()?.setting(key)
    }

    /// The time between the frames that it was trained on, if they came from data.
    pub(crate) fn frame_dt(&self) -> Option<f64> {
        self.setting("frame_dt").filter(|&gap: &f64| gap > 0.0)
    }

    /// The band that it was trained on, if any.
    pub(crate) fn band(&self) -> Option<Band> {
        Band::new(self.setting("points_per_wavelength")?).ok()
    }

    /// The scheme.
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// How it was trained, if it was.
    pub fn training(&self) -> Option<&Training> {
        self.training.as_ref()
    }
}

impl From<Scheme> for Model {
    fn from(scheme: Scheme) -> Self {
        Self { scheme, training: None }
    }
}
