use std::path::PathBuf;

use clap::Args;

use super::report::{Report, cells};
use super::summary::Summary;
use crate::error::Result;
use crate::evaluate::Accuracy;
use crate::model::Model;
use crate::text::{Between, Exact, Short, rounded};

/// Show a model's weights, stability, accuracy and error, and how it was made
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit inspect model.safetensors
  stencilfit inspect model.safetensors --ppw 6..20 --json")]
pub(super) struct Inspect {
    /// The model file
    model: PathBuf,
    /// Report the error across this band [default: the one that the model was trained on]
    #[arg(long, visible_alias = "ppw", value_name = "A..B")]
    points_per_wavelength: Option<Between>,
}

impl Inspect {
    pub(super) fn run(self) -> Result<Report> {
        let model = Model::load(&self.model)?;
        let summary = Summary::of(&model, self.points_per_wavelength)?;
        summary.advise()?;
        let mut report = summary.report();
        let scheme = model.scheme();
        describe_accuracy(&Accuracy::of(scheme), &mut report);
        if !scheme.equation().is_linear() {
            report.row(
                "linearised",
                format!("at speed {}, for the last three rows", Short(scheme.fastest_speed())),
            );
        }
        let weights = scheme.offsets().zip(scheme.w1().iter().zip(scheme.w2()));
        let rows = weights
            .map(|(offset, (&w1, &w2))| cells![format!("{offset:>3}"), Exact(w1), Exact(w2)]);
        report.table(&[cells!["offset", "w1", "w2"]].into_iter().chain(rows).collect::<Vec<_>>());
        Ok(report)
    }
}

fn describe_accuracy(accuracy: &Accuracy, report: &mut Report) {
    report.json["accuracy"] = serde_json::json!(accuracy);
    let exactness = match accuracy.exact_degree {
        Some(degree) => format!("exact for polynomials up to degree {degree}"),
        None => "Σw is not 0, so even a constant changes".into(),
    };
    report.row("order", format!("{} in space; {exactness}", accuracy.order));
    let (speed, diffusivity) =
        (accuracy.effective_speed + 0.0, Short(accuracy.effective_diffusivity));
    report.row(
        "effective",
        format!("speed {}, diffusivity {diffusivity}, for long waves", Exact(rounded(speed, 8))),
    );
    report.row(
        "resolution",
        match accuracy.points_per_wavelength {
            Some(points) => format!("{} points per wavelength for 1% error", Short(points)),
            None => "even long waves have over 1% error".into(),
        },
    );
}
