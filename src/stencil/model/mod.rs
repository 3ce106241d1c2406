//! A scheme together with how it was made, as stored in a model file.

mod file;

use super::scheme::Scheme;
use crate::core::{Band, Training};
use crate::data::Measure;

/// What the model file of a stencil holds. Make one from any [`Scheme`] with `from`.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    scheme: Scheme,
    training: Option<Training>,
}

/// The settings of a training that record the units of t, x and u.
pub(crate) const UNIT_KEYS: [&str; 3] = ["time_units", "length_units", "value_units"];

impl Model {
    pub(crate) fn trained(scheme: Scheme, training: Training) -> Self {
        Self::new(scheme, Some(training))
    }

    fn new(scheme: Scheme, training: Option<Training>) -> Self {
        Self { scheme, training }
    }

    /// A setting from the record of the training.
    pub(crate) fn setting<T: serde::de::DeserializeOwned>(&self, key: &str) -> Option<T> {
        self.training.as_ref()?.setting(key)
    }

    /// The time between the frames that the model was trained on, if they came from data.
    pub(crate) fn frame_dt(&self) -> Option<f64> {
        self.setting("frame_dt").filter(|&gap: &f64| gap > 0.0)
    }

    /// The units of t, x and u in the file that the model was trained on.
    pub(crate) fn measures(&self) -> [Measure; 3] {
        UNIT_KEYS.map(|key| Measure::of(self.setting::<String>(key).as_deref()))
    }

    /// The band that the model was trained on, if any.
    pub(crate) fn band(&self) -> Option<Band> {
        Band::new(self.setting("points_per_wavelength")?).ok()
    }

    /// The scheme that the model holds.
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// How the model was trained, if it was.
    pub fn training(&self) -> Option<&Training> {
        self.training.as_ref()
    }
}

impl From<Scheme> for Model {
    fn from(scheme: Scheme) -> Self {
        Self::new(scheme, None)
    }
}
