//! Whether a flux lets any wave grow, at any Courant number from 0 to 1.

use super::weights::Table;
use crate::core::{
    Amplification, Certificate, Growth, Integrator, Peak, Roots, amplification_polynomial, decide,
    exact, locate_roots,
};
use crate::flux::stability::FluxStability;

impl FluxStability {
    pub(crate) fn of_table(table: &Table) -> Self {
        let certificate = prove_table(table);
        let (mut radius, certified) =
            (highest_peak(table).1.radius, certificate == Certificate::Proved);
        if let Certificate::Grows { growth, .. } = certificate {
            radius = radius.max(growth);
        }
        let is_refuted = matches!(certificate, Certificate::Grows { .. });
        Self { stable: !is_refuted && decide(radius, certified), certified, radius, certificate }
    }
}

/// Runs the proof at all Courant numbers from 0 to 1. A step is Euler's, with a stencil that is a polynomial
/// in the Courant number.
pub(super) fn prove_table(table: &Table) -> Certificate {
    let weights = table.step_polynomials(exact);
    let stencil = |power: usize| weights.iter().map(|weight| weight[power].clone()).collect();
    let stencils: Vec<_> = (0..weights[0].len()).map(stencil).collect();
    match locate_roots(&amplification_polynomial(&Integrator::AB1, &stencils), 1.0) {
        Roots::Bounded => Certificate::Proved,
        Roots::Outside(theta, courant) => {
            let (found, scanned) =
                ((courant, growth_at(table, courant).sample(theta)), highest_peak(table));
            let (speed, worst) = if scanned.1.radius > found.1.radius { scanned } else { found };
            Certificate::Grows { wavenumber: worst.theta, growth: worst.radius, speed }
        }
        // A step has one root.
        Roots::Repeated(..) | Roots::Unknown => Certificate::Undecided,
    }
}

fn growth_at(table: &Table, courant: f64) -> Growth {
    let amplification = Amplification::of(&Integrator::AB1);
    Growth { exponent: 0.0, amplification, stencil: table.step_weights()(courant) }
}

/// The local maxima of the growth over θ, each with its Courant number. A step at 0 or 1 is exact, so
/// the scan comes close to both.
pub(super) fn flux_peaks(table: &Table) -> Vec<(f64, Peak)> {
    let courants = (1..64).map(|k| f64::from(k) / 64.0).chain([1e-3, 4e-3, 0.996, 0.999]);
    let peaks =
        |courant| growth_at(table, courant).peaks().into_iter().map(move |it| (courant, it));
    courants.flat_map(peaks).collect()
}

fn highest_peak(table: &Table) -> (f64, Peak) {
    let highest = flux_peaks(table).into_iter().max_by(|a, b| a.1.radius.total_cmp(&b.1.radius));
    highest.expect("a scan has a highest point")
}
