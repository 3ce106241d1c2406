//! What a family of models supplies to the driver, and what each of its reports can do.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use super::frames::Sink;
use super::gradients::Subject;
#[cfg(feature = "cli")]
use crate::core::Figure;
use crate::core::{Advice, Format, Kind, Notes, Result, UserLoss, Watcher};
use crate::settings::Settings;

/// What a call gives back. It serialises to the JSON that its command prints.
pub trait Report: erased_serde::Serialize + Send + 'static {
    /// What to know before relying on the result.
    fn advice(&self) -> &[Advice];

    /// The report in words, with any setting named in backticks.
    fn text(&self) -> String;

    /// Whether no check failed, and no run diverged.
    fn passed(&self) -> bool {
        true
    }
}

erased_serde::serialize_trait_object!(Report);

/// The model type of a family. The [`Driver`](super::Driver) has checked the settings and the outputs
/// before it calls any of these methods.
pub(crate) trait Family: Any + Clone {
    type Summary: Report;
    type Inspection: Report;
    type Simulation: Report;
    type Comparison: Report;
    type Export: Report;
    /// The candle module that a user's loss is given.
    type Module;

    fn kind(&self) -> Kind;

    /// The kind that this family makes with these settings.
    fn kind_for(settings: &Settings) -> Kind;

    fn model_of(summary: &Self::Summary) -> &Self;

    fn train(settings: &Settings, watcher: Watcher, notes: &mut Notes) -> Result<Self::Summary>;

    /// Trains on the user's loss in place of the family's own.
    fn train_on(
        settings: &Settings,
        loss: UserLoss<Self::Module>,
        watcher: Watcher,
        notes: &mut Notes,
    ) -> Result<Self::Summary>;

    /// The weights that `gradcheck` differentiates by, as one vector.
    fn weights(&self) -> Vec<f64>;

    /// The model with other weights of the same number, and without its record of a training.
    fn with_weights(&self, weights: &[f64]) -> Result<Self>;

    /// The model itself if it is certified, or else a certified one near it.
    fn repaired(&self) -> Result<Self>;

    /// Makes a classical model, or one of given weights.
    fn classical(settings: &Settings, notes: &mut Notes) -> Result<Self::Summary>;

    fn inspection(&self, settings: &Settings, notes: &mut Notes) -> Result<Self::Inspection>;

    fn simulation(
        &self,
        sink: Option<Sink>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Self::Simulation>;

    /// Ranks at least one model beside the classical schemes.
    fn comparison(
        models: &[(&str, &Self)],
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Self::Comparison>;

    fn write(
        &self,
        format: Format,
        path: &Path,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Self::Export>;

    /// The loss whose gradient is checked: at a model, or else at the weights of the settings.
    fn subject(
        model: Option<&Self>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Arc<dyn Subject>>;

    #[cfg(feature = "cli")]
    fn figure(&self, name: &str, settings: &Settings, notes: &mut Notes) -> Result<Figure>;
}
