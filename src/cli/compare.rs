use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::reference::{ReferenceFlags, meeting};
use super::report::{Report, cells};
use super::summary::band_of;
use crate::error::{Error, Result};
use crate::evaluate::{Contender, Measure, compare};
use crate::model::Model;
use crate::text::{Between, Short, join, rounded};

/// Set models beside classical schemes, by error and by work
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit compare model.safetensors
  stencilfit compare narrow.safetensors wide.safetensors --ppw 6..20
  stencilfit compare coarse.safetensors --reference burgers.mat --coarsen 4")]
pub(super) struct Compare {
    /// Model files for one equation
    #[arg(value_name = "MODEL", required = true)]
    models: Vec<PathBuf>,
    /// Rank by the error across this band, in place of that on the bump [default: the first model's band]
    #[arg(long, visible_alias = "ppw", value_name = "A..B")]
    points_per_wavelength: Option<Between>,
    /// Rank by the error against the trajectories in this file
    #[arg(long, value_name = "FILE", conflicts_with = "points_per_wavelength")]
    reference: Option<PathBuf>,
    #[command(flatten)]
    file: ReferenceFlags,
}

impl Compare {
    pub(super) fn run(self) -> Result<Report> {
        let models = self.models.iter().map(Model::load).collect::<Result<Vec<_>>>()?;
        let problem = |model: &Model| (*model.scheme().equation(), model.scheme().grid().period());
        if let Some(other) = models.iter().position(|model| problem(model) != problem(&models[0])) {
            let reason = "its equation or period is not the first model's, so their errors cannot be compared";
            return Err(Error::file(&self.models[other], reason));
        }
        let band = band_of(&models[0], self.points_per_wavelength)?;
        let reference = self.file.open(self.reference.as_deref(), models[0].scheme())?;
        let measure = reference
            .as_ref()
            .map_or(band.map_or(Measure::Bump, Measure::Band), Measure::Reference);
        let schemes = models
            .iter()
            .map(|model| meeting(model.scheme(), reference.as_ref()))
            .collect::<Result<Vec<_>>>()?;
        let has_twin = |path: &PathBuf| {
            self.models.iter().filter(|other| other.file_stem() == path.file_stem()).count() > 1
        };
        let name = |path: &PathBuf| {
            path.file_stem()
                .filter(|_| !has_twin(path))
                .unwrap_or(path.as_os_str())
                .display()
                .to_string()
        };
        let names = self.models.iter().map(name);
        let named: Vec<_> = names.zip(schemes).collect();
        Ok(report(&compare(&named, measure)?, measure))
    }
}

fn report(contenders: &[Contender], measure: Measure) -> Report {
    let band = if let Measure::Band(band) = measure { Some(band) } else { None };
    let (models, mut rivals): (Vec<_>, Vec<_>) =
        contenders.iter().partition(|contender| contender.is_model);
    rivals.sort_by(|a, b| b.stable.cmp(&a.stable).then(a.error().total_cmp(&b.error())));
    let verdicts = join(models.iter().map(|model| verdict(model, &rivals)), "\n");
    let mut report =
        Report::new(verdicts, json!({ "points_per_wavelength": band, "schemes": contenders }));

    let has_ranges = contenders.iter().any(|it| it.speed_range.is_some());
    let title = if band.is_some() { "band error" } else { "error" };
    let mut rows = vec![cells![
        "scheme",
        "points",
        if has_ranges { "speeds" } else { "" },
        "integrator",
        "width",
        "dt",
        "",
        title,
        "work",
        if contenders[0].nrmse.is_some() { "nRMSE" } else { "" }
    ]];
    rows.extend(models.iter().chain(&rivals).map(|it| {
        let error = if it.stable { format!("{:.2e}", it.error()) } else { "unstable".into() };
        let limit = if it.at_limit { "largest" } else { "" };
        cells![
            it.name,
            it.points,
            it.speed_range.map(|range| Between(range).to_string()).unwrap_or_default(),
            it.label,
            it.width,
            Short(it.dt),
            limit,
            error,
            format!("{:.2e}", it.work),
            it.nrmse.filter(|_| it.stable).map(|nrmse| format!("{nrmse:.2e}")).unwrap_or_default()
        ]
    }));
    report.table(&rows);
    report.text += &match measure {
        Measure::Band(band) => format!(
            "\nThe error is the largest for each wavelength travelled, at {band} points per wavelength."
        ),
        Measure::Bump => "\nThe error is the largest on the bump.".into(),
Measure::Reference(_) => "\nThe error is the largest against the reference, at the frames that each step lands on.".into(),
    };
    report.text += "\nWork is points × width × stages / dt.\n";
    report
}

/// How a model fares against rivals that are sorted best first. Only those for its speeds count.
fn verdict(model: &Contender, rivals: &[&Contender]) -> String {
    let rivals: Vec<_> =
        rivals.iter().copied().filter(|rival| rival.speed_range == model.speed_range).collect();
    let name = &model.name;
    let against = |rival: &Contender| {
        let ratios = [rival.error() / model.error(), rival.work / model.work]
            .map(|ratio| Short(rounded(ratio, 2)));
        format!(
            "{} with {} has {} times its error, for {} times its work",
            rival.name, rival.integrator, ratios[0], ratios[1]
        )
    };
    let mut better = rivals.iter().filter(|rival| rival.stable && rival.error() < model.error());
    let cheapest = better.clone().min_by(|a, b| a.work.total_cmp(&b.work));
    match (
        better.find(|rival| rival.work <= model.work),
        cheapest,
        rivals.iter().find(|rival| rival.stable),
    ) {
        _ if !model.stable => format!("{name} is UNSTABLE, so any stable classical scheme wins."),
        (Some(winner), ..) => format!("A classical scheme wins over {name}: {}.", against(winner)),
        (_, Some(dearer), _) => {
            format!("{name} is the most accurate for its work, but {}.", against(dearer))
        }
        (_, _, Some(best)) => format!(
            "{name} is more accurate than every classical scheme here; at best, {}.",
            against(best)
        ),
        _ => format!("{name} is stable, and no classical scheme here is."),
    }
}
