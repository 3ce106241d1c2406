use std::path::PathBuf;

use clap::Args;

use super::printout::Printout;
use super::signals::MONITOR;
use crate::calls::AnyModel;
use crate::core::{Error, Result, check_outputs};
use crate::settings::Settings;

/// Set models beside classical schemes, by error and by work
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit compare model.safetensors
  stencilfit compare narrow.safetensors wide.safetensors --ppw 6..20
  stencilfit compare coarse.safetensors --reference burgers.mat --coarsen 4
  stencilfit compare flux.safetensors --shape zalesak --points 128
  stencilfit compare wave.safetensors --medium layers")]
pub(super) struct Compare {
    /// Model files: stencils for one equation, fluxes, or wave schemes
    #[arg(value_name = "MODEL", required = true)]
    models: Vec<PathBuf>,
}

impl Compare {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        check_outputs(&[("traces", settings.traces.as_deref())], &self.models)?;
        let has_twin = |path: &PathBuf| {
            self.models.iter().filter(|other| other.file_stem() == path.file_stem()).count() > 1
        };
        let named = |path: &PathBuf| {
            let stem = if has_twin(path) { None } else { path.file_stem() };
            let name = stem.unwrap_or(path.as_os_str());
            Ok((name.display().to_string(), AnyModel::load(path, &MONITOR)?))
        };
        let models = self.models.iter().map(named).collect::<Result<Vec<_>>>()?;
        // The library knows a model only by its name.
        let by_path = |error| match error {
            Error::File { path, reason } => {
                let model = models.iter().position(|(name, _)| path == **name);
                Error::File { path: model.map_or(path, |model| self.models[model].clone()), reason }
            }
            other => other,
        };
        AnyModel::compare(&models, settings, &MONITOR).map(Printout::of).map_err(by_path)
    }
}
