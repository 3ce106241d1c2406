use std::path::PathBuf;

use clap::Args;

use super::files::check_outputs;
use super::report::Report;
use super::summary::Summary;
use crate::error::Result;
use crate::model::Model;
use crate::scheme::Classical;
use crate::settings::{SchemeFlags, WeightFlags};

/// Save a classical stencil, or weights of your own, as a model
#[derive(Args)]
#[command(after_help = "Without --stencil or weights, the stencil is centered.

Examples:
  stencilfit new --stencil upwind -n 7 --integrator rk4 --cfl 1 -o upwind.safetensors
  stencilfit new --w1 -1/2,0,1/2 --w2 1,-2,1 --diffusivity 0.01 -o typed.safetensors")]
pub(super) struct New {
    /// Where to save the model
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,
    #[command(flatten)]
    weights: WeightFlags,
    #[command(flatten)]
    scheme: SchemeFlags,
}

impl New {
    pub(super) fn run(self) -> Result<Report> {
        check_outputs(&[("output", Some(&self.output))], &[])?;
        let setup = self.scheme.setup();
        let model = Model::from(self.weights.scheme(&self.scheme, &setup, Classical::Centered)?);
        let summary = Summary::of(&model, None)?;
        model.save(&self.output)?;
        self.scheme.warn_of_tiny_step(model.scheme());
        summary.advise()?;
        let mut report = summary.report();
        report.row("saved to", self.output.display());
        Ok(report)
    }
}
