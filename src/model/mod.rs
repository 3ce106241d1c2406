//! A scheme together with how it was made, as stored in a model file.

mod file;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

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
    /// The other settings, for the record, under the names of their flags.
    #[serde(flatten)]
    pub(crate) settings: Map<String, Value>,
}

/// What a model file holds. Make one from any [`Scheme`] with `from`.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    scheme: Scheme,
    training: Option<Training>,
}

impl Model {
    pub(crate) fn trained(scheme: Scheme, training: Training) -> Self {
        Self { scheme, training: Some(training) }
    }

    /// Adds a figure to the record of the training.
    pub(crate) fn with_note(mut self, key: &str, value: impl Into<Value>) -> Self {
        if let Some(training) = &mut self.training {
            training.settings.insert(key.into(), value.into());
        }
        self
    }

    /// A setting or a figure from the record of the training.
    pub(crate) fn note<T: serde::de::DeserializeOwned>(&self, key: &str) -> Option<T> {
        T::deserialize(self.training.as_ref()?.settings.get(key)?).ok()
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
