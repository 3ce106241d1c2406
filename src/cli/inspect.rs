use std::path::PathBuf;

use clap::Args;

use super::describe::steps;
use super::printout::{Printout, cells};
use super::summary::summarise;
use super::{ends, flux};
use crate::text::{Exact, Short, rounded};
use crate::{Accuracy, Flux, Kind, Model, Result, Settings, inspect};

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
        if Kind::of_file(&self.model)? != Kind::Stencil {
            let summary = Flux::load(&self.model)?.inspect(settings)?;
            let mut report = flux::summary(&summary);
            flux::add_weights(&summary.flux, &mut report);
            return Ok(report);
        }
        let model = Model::load(&self.model)?;
        let (scheme, inspection) = (model.scheme(), inspect(&model, settings)?);
        let mut report = summarise(&inspection.summary, &inspection);
        let [plane, space] = [inspection.stable_dt_2d, inspection.stable_dt_3d].map(steps);
        if !scheme.has_ends() {
            report.row("unsplit dt", format!("{plane} in 2-D, {space} in 3-D"));
        }
        describe_accuracy(&inspection.accuracy, &mut report);
        if !scheme.equation().is_linear() {
            report.row(
                "linearised",
                format!("at speed {}, for the last three rows", Short(scheme.fastest_speed())),
            );
        }
        let mut rows = vec![cells!["offset"]];
        rows.extend(scheme.offsets().map(|offset| cells![format!("{offset:>3}")]));
        for (term, stencil) in scheme.stencils() {
            rows[0].push(term.stencil.into());
            rows[1..]
                .iter_mut()
                .zip(stencil)
                .for_each(|(row, &it)| row.push(Exact(it).to_string()));
        }
        report.table(&rows);
        ends::add_rows(scheme, &mut report);
        Ok(report)
    }
}

fn describe_accuracy(accuracy: &Accuracy, report: &mut Printout) {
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
