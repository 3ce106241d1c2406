use std::path::PathBuf;

use clap::Args;

use super::outputs::output_path;
use super::printout::Printout;
use super::signals::MONITOR;
use crate::calls::AnyModel;
use crate::core::{Result, check_outputs};
use crate::settings::Settings;

/// Write a model as a table of weights, or as a small solver in another language
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit export model.safetensors -o weights.json
  stencilfit export model.safetensors -o solver.f90
  stencilfit export both_ways.safetensors --speed -0.5 -o solver.py
  stencilfit export model.safetensors --format c -o solver.h
  stencilfit export wave.safetensors --format devito -o scheme.py")]
pub(super) struct Export {
    /// The model file
    model: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE", value_parser = output_path())]
    output: PathBuf,
}

impl Export {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        check_outputs(&[("output", Some(&self.output))], [&self.model])?;
        AnyModel::load(&self.model, &MONITOR)?
            .export(&self.output, settings, &MONITOR)
            .map(Printout::of)
    }
}
