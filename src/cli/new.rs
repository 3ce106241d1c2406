use std::path::PathBuf;

use clap::Args;

use super::outputs::output_path;
use super::printout::Printout;
use super::signals::MONITOR;
use crate::calls::AnyModel;
use crate::core::{Result, check_outputs};
use crate::settings::Settings;

/// Save a classical stencil or flux, or weights of your own, as a model
#[derive(Args)]
#[command(after_help = "Without --stencil or weights, the stencil is centered.

Examples:
  stencilfit new --stencil upwind -n 7 --integrator rk4 --cfl 1 -o upwind.safetensors
  stencilfit new --w1 -1/2,0,1/2 --w2 1,-2,1 --diffusivity 0.01 -o typed.safetensors
  stencilfit new --kind transport --stencil lagrange -n 7 -o lagrange.safetensors
  stencilfit new --kind monotone --stencil superbee -o superbee.safetensors
  stencilfit new --kind wave --stencil centered -o taylor.safetensors")]
pub(super) struct New {
    /// Where to save the model
    #[arg(short, long, value_name = "MODEL", value_parser = output_path())]
    output: PathBuf,
}

impl New {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        check_outputs(&[("output", Some(&self.output))], settings.inputs())?;
        let (model, report) = AnyModel::classical(settings, &MONITOR)?;
        let mut report = Printout::of(report);
        model.save(&self.output)?;
        report.page.row("saved to", self.output.display());
        Ok(report)
    }
}
