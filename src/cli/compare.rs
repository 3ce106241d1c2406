use std::path::PathBuf;

use clap::Args;

use super::flux;
use super::printout::{Printout, cells};
use crate::evaluate::headline_time;
use crate::report::{Comparison, Contender, Verdict};
use crate::text::{Between, Short, join, rounded};
use crate::{Error, Flux, Kind, Model, Result, Settings, compare, compare_fluxes};

/// Set models beside classical schemes, by error and by work
#[derive(Args)]
#[command(after_help = "Examples:
  stencilfit compare model.safetensors
  stencilfit compare narrow.safetensors wide.safetensors --ppw 6..20
  stencilfit compare coarse.safetensors --reference burgers.mat --coarsen 4
  stencilfit compare flux.safetensors --shape zalesak --points 128")]
pub(super) struct Compare {
    /// Model files: stencils for one equation, or fluxes
    #[arg(value_name = "MODEL", required = true)]
    models: Vec<PathBuf>,
    /// List every rival, and not only those that are best for their work
    #[arg(long)]
    all: bool,
}

impl Compare {
    pub(super) fn run(self, settings: &Settings) -> Result<Printout> {
        let kinds = self.models.iter().map(Kind::of_file).collect::<Result<Vec<_>>>()?;
        let are_fluxes = kinds[0] != Kind::Stencil;
        if let Some(other) = kinds.iter().position(|&kind| (kind != Kind::Stencil) != are_fluxes) {
            let reason =
                "a flux and a stencil solve different problems; compare each kind on its own";
            return Err(Error::file(&self.models[other], reason));
        }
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
        let names: Vec<_> = self.models.iter().map(name).collect();
        if are_fluxes {
            let fluxes = self.models.iter().map(Flux::load).collect::<Result<Vec<_>>>()?;
            let named: Vec<_> = names.iter().map(String::as_str).zip(&fluxes).collect();
            return Ok(flux::comparison(&compare_fluxes(&named, settings)?));
        }
        let models = self.models.iter().map(Model::load).collect::<Result<Vec<_>>>()?;
        let named: Vec<_> = names.iter().map(String::as_str).zip(&models).collect();
        // The library knows a model only by its name.
        let by_path = |error| match error {
            Error::File { path, reason } => {
                let model = names.iter().position(|name| path == **name);
                Error::File { path: model.map_or(path, |model| self.models[model].clone()), reason }
            }
            other => other,
        };
        Ok(report(&compare(&named, settings).map_err(by_path)?, self.all))
    }
}

fn report(comparison: &Comparison, all: bool) -> Printout {
    let Comparison { points_per_wavelength: band, schemes: contenders, .. } = comparison;
    let verdicts = comparison.verdicts().map(|(model, verdict)| in_words(model, verdict));
    let mut report = Printout::new(join(verdicts, "\n"), comparison);

    let has_ranges = contenders.iter().any(|it| it.scheme.speed_range().is_some());
    let has_reference = contenders[0].nrmse.is_some();
    let has_ends = contenders[0].scheme.has_ends();
    // With ends there is one rival of each family, and all have about the same work.
    let all = all || has_ends;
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
        if has_reference { "nRMSE" } else { "" }
    ]];
    let models = contenders.iter().filter(|it| it.is_model);
    let (best, mut rest) = (comparison.best_for_their_work(), comparison.rivals());
    rest.retain(|rival| best.iter().all(|other| !std::ptr::eq(*other, *rival)));
    let shown: Vec<_> = models.chain(best).chain(rest.iter().copied().filter(|_| all)).collect();
    rows.extend(shown.iter().map(|it| {
        let error = if it.stable { format!("{:.2e}", it.error()) } else { "unstable".into() };
        let limit = if it.at_limit { "largest" } else { "" };
        cells![
            it.name,
            it.scheme.grid().points(),
            it.scheme.speed_range().map(|range| Between(range).to_string()).unwrap_or_default(),
            it.scheme.integrator().label(),
            it.scheme.width(),
            Short(it.scheme.dt()),
            limit,
            error,
            format!("{:.2e}", it.work),
            it.nrmse.filter(|_| it.stable).map(|nrmse| format!("{nrmse:.2e}")).unwrap_or_default()
        ]
    }));
    rows.extend(comparison.spectral.map(|it| {
        let nrmse = it.nrmse.map(|nrmse| format!("{nrmse:.2e}")).unwrap_or_default();
        cells![
            "spectral",
            it.points,
            "",
            "etdrk4",
            "",
            Short(it.dt),
            "limit",
            format!("{:.2e}", it.error()),
            format!("{:.2e}", it.work()),
            nrmse
        ]
    }));
    report.table(&rows);
    if !all && !rest.is_empty() {
        let count = rest.len();
        report.text += &format!(
            "\n{count} more are unstable, or beaten by one of these at no more work; --all lists them."
        );
    }
    report.text += &format!("\nThe error is {}.", measure(comparison));
    report.text += if has_ends {
        "\nWork is the weights of all points × stages / dt.\n"
    } else {
        "\nWork is points × width × stages / dt.\n"
    };
    if comparison.spectral.is_some() {
        report.text += "The spectral solver has only the error of this grid, and takes no part in the verdict.\n";
    }
    let is_shift = |it: &&Contender| {
        it.name == "lagrange"
            && !it.is_model
            && it.scheme.equation().diffusivity() == 0.0
            && !it.scheme.equation().has_higher_terms()
    };
    if has_ranges && contenders[0].scheme.equation().is_linear() {
        report.text += "Across a range, lagrange is made anew for each speed; the bump is run at the model's own.\n";
    }
    if !has_ends && shown.iter().any(is_shift) {
        report.text += "Lagrange's scheme needs the speed; at CFL 1 it is an exact shift, so its own step is CFL 0.9.\n";
    }
    report
}

/// What the schemes are ranked by.
fn measure(comparison: &Comparison) -> String {
    let Contender { scheme, nrmse, lead_error, .. } = &comparison.schemes[0];
    match (comparison.points_per_wavelength.map(Between), scheme.has_ends()) {
        (Some(band), true) => {
            format!("the largest on waves of {band} of the model's cells, driven upstream")
        }
        (Some(band), false) => {
            format!("the largest for each wavelength travelled, at {band} points per wavelength")
        }
        _ if lead_error.is_some() => {
            let time = Short(headline_time(scheme));
            format!("‖error‖₂/‖truth‖₂ from many starts, at a lead time of about {time}")
        }
        _ if nrmse.is_some() => {
            "the largest against the reference, at the frames that each step lands on".into()
        }
        (None, true) => {
            "the largest on the pulse. Each rival has the points that the work pays for".into()
        }
        (None, false) => "the largest on the bump".into(),
    }
}

fn in_words(model: &Contender, verdict: Verdict) -> String {
    let name = &model.name;
    let against = |rival: &Contender| {
        let ratios = [[rival.error(), model.error()], [rival.work, model.work]]
            .map(|[theirs, ours]| if theirs == ours { 1.0 } else { theirs / ours })
            .map(|ratio| Short(rounded(ratio, 2)));
        format!(
            "{} with {} has {} times its error, for {} times its work",
            rival.name,
            rival.scheme.integrator().label(),
            ratios[0],
            ratios[1]
        )
    };
    match verdict {
        Verdict::Unstable => format!("{name} is UNSTABLE, so any stable classical scheme wins."),
        Verdict::Beaten(winner) => {
            format!("A classical scheme wins over {name}: {}.", against(winner))
        }
        Verdict::Tied(equal) => {
            format!("{name} only ties with a classical scheme: {}.", against(equal))
        }
        Verdict::BestForItsWork(dearer) => {
            format!("{name} is the most accurate for its work, but {}.", against(dearer))
        }
        Verdict::MostAccurate(best) => format!(
            "{name} is more accurate than every classical scheme here; at best, {}.",
            against(best)
        ),
        Verdict::Unrivalled => format!("{name} is stable, and no classical scheme here is."),
    }
}
