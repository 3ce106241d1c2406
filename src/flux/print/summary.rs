//! The verdict on a flux that `train`, `new` and `inspect` all print.

use crate::core::band::BandError;
use crate::core::model::Kind;
use crate::core::printout::{Printout, cells};
use crate::core::proof::Certificate;
use crate::core::text::{Between, Exact, Short, radius};
use crate::flux::report::{FluxSummary, TURN_POINTS};
use crate::flux::rule::Rule;
use crate::flux::stability::FluxStability;
use crate::stencil::print::describe_training;

pub(crate) fn flux_verdict(kind: Kind, stability: &FluxStability) -> String {
    match stability.stable {
        _ if kind == Kind::Monotone => "Certified monotone".into(),
        _ if stability.certified => "Certified stable".into(),
        true => "Stable in a scan, but NOT certified".into(),
        false => {
            format!("UNSTABLE: a wave grows by {}% a step", Short(100.0 * (stability.radius - 1.0)))
        }
    }
}

pub(crate) fn print_flux_summary(summary: &FluxSummary) -> Printout {
    let FluxSummary { flux, stability, band, .. } = summary;
    let errors = format!(
        "after one turn on {TURN_POINTS}x{TURN_POINTS} cells, its error is {} on the bell, and {} in L1 on Zalesak's disc",
        Short(summary.final_error),
        Short(summary.disc_error)
    );
    let mut report =
        Printout::new(format!("{}; {errors}.", flux_verdict(flux.kind(), stability)), summary);
    let form = match &flux.rule {
        Rule::Table(table) => format!("of degree {} in the Courant number", table.shape()[1] - 1),
        Rule::Limiter(limiter) => {
            format!("{} weights, ReLU units {}", limiter.values().len(), limiter.units)
        }
    };
    report.row("flux", format!("{}, width {}, {form}", flux.kind(), flux.width()));
    match band.zip(summary.lagrange_band_error) {
        Some((band, lagrange)) => describe_waves(stability, band, lagrange, &mut report),
        None => report.row("proof", "by its clip, no new extrema in any flow without divergence"),
    }
    if let Some(training) = flux.training() {
        describe_training(training, false, &mut report);
    }
    report
}

fn describe_waves(
    stability: &FluxStability,
    band: BandError,
    lagrange: f64,
    report: &mut Printout,
) {
    report.row(
        "proof",
        match stability.certificate {
            Certificate::Proved => {
                "no wave grows over 1e-12 a step, at any one Courant number up to 1".into()
            }
            Certificate::Grows { wavenumber, growth, speed } => format!(
                "fails: wavenumber θ = {} grows by a factor of {} a step, at Courant number {}",
                Short(wavenumber),
                radius(growth),
                Short(speed)
            ),
            _ => "ran out of its budget".into(),
        },
    );
    report.row("covers", "rotation and shear; `stencilfit simulate` checks any other flow");
    report.row(
        "band error",
        format!(
            "{} a wavelength travelled, at {} points per wavelength; Lagrange's is {}",
            Short(band.error),
            Between(band.points_per_wavelength),
            Short(lagrange)
        ),
    );
}

/// The summary, and the weights.
pub(crate) fn print_flux_inspection(inspection: &FluxSummary) -> Printout {
    let (flux, mut report) = (&inspection.flux, print_flux_summary(inspection));
    for (name, [_, columns], values) in flux.rule.matrices() {
        let (first, heading) = match flux.rule {
            Rule::Table(_) => (-(flux.rule.reach() as i32), "C^"),
            Rule::Limiter(_) => (0, ""),
        };
        let mut rows = vec![cells![name]];
        rows[0].extend((0..columns).map(|column| format!("{heading}{column}")));
        for (label, row) in (first..).zip(values.chunks(columns)) {
            let weights = row.iter().map(|&weight| Exact(weight).to_string());
            rows.push([format!("{label:>3}")].into_iter().chain(weights).collect());
        }
        report.table(&rows);
    }
    report
}
