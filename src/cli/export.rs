use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::advice::warn_of_tolerance;
use super::describe::{describe, verdict};
use super::files::{check_outputs, extension};
use super::report::Report;
use crate::error::{Error, Result};
use crate::export::{Format, export};
use crate::model::Model;
use crate::stability::Stability;
use crate::text::Short;

/// Write a model as a table of weights, or as a small solver in another language
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit export model.safetensors -o weights.json
  stencilfit export model.safetensors -o solver.f90
  stencilfit export both_ways.safetensors --speed -0.5 -o solver.py
  stencilfit export model.safetensors --format c -o solver.h")]
pub(super) struct Export {
    /// The model file
    model: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// json, csv or npz; or a solver: py, c, f90 or m [default: the output's extension]
    #[arg(long)]
    format: Option<Format>,
    /// Export a linear model's weights for this one speed, and run the proof for it
    #[arg(long, value_name = "C")]
    speed: Option<f64>,
}

impl Export {
    pub(super) fn run(self) -> Result<Report> {
        check_outputs(&[("output", Some(&self.output))], &[Some(&self.model)])?;
        let Some(format) = self.format.or(extension(&self.output).parse().ok()) else {
            let reason = "has no known extension; use .json, .csv, .npz, .py, .c, .f90 or .m, or give --format";
            return Err(Error::invalid("output", self.output.display(), reason));
        };
        let model = Model::load(&self.model)?;
        let scheme = match self.speed {
            None => model.scheme().clone(),
            Some(speed) if model.scheme().equation().is_linear() => {
                model.scheme().at_speed(speed)?
            }
            Some(speed) => {
                let reason = "applies only to a linear model; leave it out";
                return Err(Error::invalid("speed", Short(speed), reason));
            }
        };
        let stability = Stability::of(&scheme);
        export(&scheme, &stability, format, &self.output)?;
        if !stability.certified {
            tracing::warn!("this scheme is not certified, and the export says so");
        }
        warn_of_tolerance(&scheme, &stability);
        let json = json!({ "format": format, "stability": stability });
        let mut report = Report::new(format!("Wrote {}.", self.output.display()), json);
        describe(&scheme, &mut report);
        report.row("stability", verdict(&stability));
        Ok(report)
    }
}
