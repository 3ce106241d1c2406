//! Whether a scheme's solutions stay bounded.

mod limit;
mod radius;
mod roots;

pub(crate) use limit::largest_stable_step;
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
    /// The largest modulus of a root over the wavenumbers of the grid.
    pub grid_radius: f64,
    /// The largest modulus of a root over all wavenumbers.
    pub radius: f64,
}

impl Stability {
    /// Analyses a scheme.
    pub fn of(scheme: &Scheme) -> Self {
        let growth = Growth::of(scheme);
        let grid_radius = growth.grid_radius(scheme.grid());
        Self {
            stable: is_stable(grid_radius),
            grid_radius,
            radius: growth.peak().radius.max(grid_radius),
        }
    }
}

/// NaN is never stable.
pub(crate) fn is_stable(radius: f64) -> bool {
    radius <= 1.0 + TOLERANCE
}
