//! The verdict on a flux that `train`, `new` and `inspect` all print.

use crate::core::{
    Advice, BandError, Between, Certificate, Exact, Kind, Page, Short, cells, radius,
};
use crate::driver::{Report, describe_training};
use crate::flux::report::{FluxExport, FluxInspection, FluxSummary, TURN_POINTS};
use crate::flux::rule::Rule;
use crate::flux::stability::FluxStability;

impl Report for FluxSummary {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let FluxSummary { flux, stability, band, .. } = self;
        let errors = format!(
            "after one turn of a rotating flow on {TURN_POINTS}x{TURN_POINTS} cells, its error is {} on a smooth bell of height 1, and {} in relative L1 on Zalesak's slotted disc",
            Short(self.final_error),
            Short(self.disc_error)
        );
        let mut report = Page::new(format!("{}; {errors}.", flux_verdict(flux.kind(), stability)));
        let form = match &flux.rule {
            Rule::Table(table) => {
                format!("of degree {} in the Courant number", table.shape()[1] - 1)
            }
            Rule::Limiter(limiter) => {
                format!("{} weights, ReLU units {}", limiter.values().len(), limiter.units)
            }
        };
        report.row("flux", format!("{}, width {}, {form}", flux.kind(), flux.width()));
        match flux.rule {
            Rule::Table(_) => {
                if let (Some(band), Some(lagrange)) = (*band, self.lagrange_band_error) {
                    describe_waves(stability, band, lagrange, &mut report)
                }
            }
            Rule::Limiter(_) => report.row(
                "proof",
                "the flux is clipped, so it makes no new extrema in any flow without divergence",
            ),
        }
        if let Some(training) = flux.training() {
            describe_training(training, false, &mut report);
        }
        report.text
    }
}

impl Report for FluxInspection {
    fn advice(&self) -> &[Advice] {
        &self.0.advice
    }

    fn text(&self) -> String {
        let (flux, mut report) = (&self.0.flux, Page { text: self.0.text() });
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
        report.text
    }
}

pub(super) fn flux_verdict(kind: Kind, stability: &FluxStability) -> String {
    let promise = match kind {
        Kind::Monotone => "monotone",
        Kind::Stencil | Kind::Wave | Kind::Transport => "stable",
    };
    if stability.certified {
        format!("Certified {promise}")
    } else if stability.stable {
        "Stable in a scan, but NOT certified".into()
    } else {
        format!("UNSTABLE: a wave grows by {}% a step", Short(100.0 * (stability.radius - 1.0)))
    }
}

fn describe_waves(stability: &FluxStability, band: BandError, lagrange: f64, report: &mut Page) {
    report.row(
        "proof",
        match stability.certificate {
            Certificate::Proved => {
                "no wave grows by over 1e-12 a step, at any one Courant number up to 1".into()
            }
            Certificate::Grows { wavenumber, growth, speed } => format!(
                "fails: wavenumber θ = {} grows by a factor of {} a step, at Courant number {}",
                Short(wavenumber),
                radius(growth),
                Short(speed)
            ),
            _ => "undecided: the proof reached its limit of work".into(),
        },
    );
    report.row("it covers", "rotation and shear; `stencilfit simulate` checks any other flow");
    let points = match band.points_per_wavelength {
        [least, f64::INFINITY] => format!("{} or more", Short(least)),
        both => Between(both).to_string(),
    };
    report.row(
        "band error",
        format!(
            "{} for each wavelength travelled, at {} points per wavelength; Lagrange interpolation has {}",
            Short(band.error),
            points,
            Short(lagrange)
        ),
    );
}

impl Report for FluxExport {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let mut report = Page::wrote(&self.path);
        report.row("stability", flux_verdict(self.kind, &self.stability));
        report.text
    }
}
