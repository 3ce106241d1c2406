//! Whether a scheme's solutions stay bounded.

mod limit;
mod proof;
mod radius;
mod roots;

pub(crate) use limit::{largest_stable_step, stable_steps};
pub use proof::Certificate;
pub(crate) use radius::Growth;

use crate::scheme::Scheme;

/// How far outside the unit circle a root may lie and still count as stable.
pub(crate) const TOLERANCE: f64 = 1e-12;

/// What the roots of a scheme's amplification polynomial say of it.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Stability {
    /// Whether `grid_radius` is at most 1 + 1e-12.
    pub stable: bool,
    /// Whether stability is proved for every wavenumber, and so for any number of points at the
    /// same c dt/h and ν dt/h².
    pub certified: bool,
    /// The largest modulus of a root over the wavenumbers of the grid.
    pub grid_radius: f64,
    /// The largest modulus of a root over all wavenumbers.
    pub radius: f64,
    /// What the proof found.
    pub certificate: Certificate,
}

impl Stability {
    /// Analyses a scheme, and runs the proof.
    pub fn of(scheme: &Scheme) -> Self {
        let growth = Growth::of(scheme);
        let grid_radius = growth.grid_radius(scheme.grid());
        let certificate = Certificate::of(scheme);
        let certified = certificate == Certificate::Proved;
        let radius = growth.peak().radius.max(grid_radius);
        Self {
            stable: certified || is_stable(grid_radius),
            certified,
            grid_radius,
            radius,
            certificate,
        }
    }
}

/// The largest modulus of a root over the wavenumbers of the scheme's grid.
pub(crate) fn grid_radius(scheme: &Scheme) -> f64 {
    Growth::of(scheme).grid_radius(scheme.grid())
}

/// NaN is never stable.
pub(crate) fn is_stable(radius: f64) -> bool {
    radius <= 1.0 + TOLERANCE
}
