//! The verdict on a flux that `train`, `new` and `inspect` all print.

use crate::cli::describe::radius;
use crate::cli::printout::{Printout, cells};
use crate::cli::summary::describe_training;
use crate::report::flux::TURN_POINTS;
use crate::report::{FluxStability, FluxSummary};
use crate::text::{Between, Exact, Short};
use crate::{Certificate, Flux};

pub(in crate::cli) fn verdict(stability: &FluxStability) -> String {
    match stability.stable {
        _ if stability.certified => "Certified stable".into(),
        true => "Stable in a scan, but NOT certified".into(),
        false => {
            format!("UNSTABLE: a wave grows by {}% a step", Short(100.0 * (stability.radius - 1.0)))
        }
    }
}

pub(in crate::cli) fn summary(summary: &FluxSummary) -> Printout {
    let FluxSummary { flux, stability, band, .. } = summary;
    let bell = format!(
        "{} after one turn on {TURN_POINTS}x{TURN_POINTS} cells",
        Short(summary.final_error)
    );
    let mut report =
        Printout::new(format!("{}; its error on the bell is {bell}.", verdict(stability)), summary);
    let degree = flux.table.shape()[1] - 1;
    report.row(
        "flux",
        format!(
            "{}, width {}, of degree {degree} in the Courant number",
            flux.kind(),
            flux.width()
        ),
    );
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
            Short(summary.lagrange_band_error)
        ),
    );
    if let Some(training) = flux.training() {
        describe_training(training, &mut report);
    }
    report
}

pub(in crate::cli) fn add_table(flux: &Flux, report: &mut Printout) {
    let mut rows = vec![cells!["offset"]];
    rows[0].extend((0..flux.table.shape()[1]).map(|power| format!("C^{power}")));
    for (offset, row) in (-(flux.table.reach() as i32)..).zip(flux.rows()) {
        let weights = row.iter().map(|&weight| Exact(weight).to_string());
        rows.push([format!("{offset:>3}")].into_iter().chain(weights).collect());
    }
    report.table(&rows);
}
