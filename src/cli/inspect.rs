use std::path::PathBuf;

use clap::Args;

use super::printout::Printout;
use super::signals::MONITOR;
use crate::calls::AnyModel;
use crate::core::Result;
use crate::settings::Settings;

/// Show a model's weights, stability, accuracy and error, and how it was made
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit inspect model.safetensors
  stencilfit inspect model.safetensors --ppw 6..20 --json")]
pub(super) struct Inspect {
    /// The model file
    model: PathBuf,
}

impl Inspect {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        AnyModel::load(&self.model, &MONITOR)?.inspect(settings, &MONITOR).map(Printout::of)
    }
}
