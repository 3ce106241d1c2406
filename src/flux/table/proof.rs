//! Whether a flux lets any wave grow, at any Courant number from 0 to 1.

use super::weights::Table;
use crate::core::stepping::{Amplification, Growth, Integrator, Peak};
use crate::flux::rule::Rule;
use crate::stencil::stability::{Certificate, decide};

/// What one step of a flux at one speed does to waves.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FluxStability {
    /// Whether it is certified, or else neither the proof nor a scan found a wave that grows.
    pub stable: bool,
    /// Whether it is proved that no wave grows by over 1e-12 a step, at any Courant number up to 1;
    /// or for a monotone flux, that it makes no new extrema.
    pub certified: bool,
    /// The largest factor of a step that a scan finds.
    pub radius: f64,
    /// What the proof found. Its `speed` is a Courant number.
    pub certificate: Certificate,
}

impl FluxStability {
    pub(crate) fn of(rule: &Rule) -> Self {
        let Rule::Table(table) = rule else {
            // The theorem of the clip holds for any finite weights.
            return Self {
                stable: true,
                certified: true,
                radius: 1.0,
                certificate: Certificate::Proved,
            };
        };
        let certificate = Certificate::of_table(table);
        let (mut radius, certified) = (highest(table).1.radius, certificate == Certificate::Proved);
        if let Certificate::Grows { growth, .. } = certificate {
            radius = radius.max(growth);
        }
        let is_refuted = matches!(certificate, Certificate::Grows { .. });
        Self { stable: !is_refuted && decide(radius, certified), certified, radius, certificate }
    }
}

pub(crate) fn growth_at(table: &Table, courant: f64) -> Growth {
    let amplification = Amplification::of(&Integrator::AB1);
    Growth { exponent: 0.0, amplification, stencil: table.step_weights()(courant) }
}

/// The local maxima of the growth over θ, each with its Courant number. A step at 0 or 1 is exact, so
/// the scan comes close to both.
pub(crate) fn flux_peaks(table: &Table) -> Vec<(f64, Peak)> {
    let courants = (1..64).map(|k| f64::from(k) / 64.0).chain([1e-3, 4e-3, 0.996, 0.999]);
    let peaks =
        |courant| growth_at(table, courant).peaks().into_iter().map(move |it| (courant, it));
    courants.flat_map(peaks).collect()
}

pub(crate) fn highest(table: &Table) -> (f64, Peak) {
    let highest = flux_peaks(table).into_iter().max_by(|a, b| a.1.radius.total_cmp(&b.1.radius));
    highest.expect("a scan has a highest point")
}
