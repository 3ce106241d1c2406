use std::path::PathBuf;

use clap::Args;

use super::report::{Report, cells};
use super::summary::Summary;
use crate::error::Result;
use crate::model::Model;
use crate::text::Exact;

/// Show a model's weights, stability and error, and how it was made
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit inspect model.safetensors
  stencilfit inspect model.safetensors --json")]
pub(super) struct Inspect {
    /// The model file
    model: PathBuf,
}

impl Inspect {
    pub(super) fn run(self) -> Result<Report> {
        let model = Model::load(&self.model)?;
        let summary = Summary::of(&model)?;
        summary.warn();
        let mut report = summary.report();
        let scheme = model.scheme();
        let weights = scheme.offsets().zip(scheme.w1().iter().zip(scheme.w2()));
        let rows = weights
            .map(|(offset, (&w1, &w2))| cells![format!("{offset:>3}"), Exact(w1), Exact(w2)]);
        report.table(&[cells!["offset", "w1", "w2"]].into_iter().chain(rows).collect::<Vec<_>>());
        Ok(report)
    }
}
