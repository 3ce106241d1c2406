//! Whether a scheme's solutions stay bounded.

mod growth;
mod limit;
mod proof;
mod unsplit;

pub(crate) use limit::{largest_stable_step, stable_speeds, stable_steps};
pub(crate) use proof::{Proof, ProofResult};
pub(crate) use unsplit::unsplit_steps;

use super::scheme::{Scheme, allowed_growth};
use crate::core::{Certificate, Growth, Short, decide, is_bounded, max_norm};

/// The most that rounding can add to a computed radius of a scheme that the proof accepts. Its roots
/// near the unit circle are at least 1e-6 apart, so their error is about ε/1e-6.
const ROUNDING: f64 = 1e-8;
/// At how many speeds across a range a scheme is analysed.
pub(crate) const SPEEDS: u32 = 17;

/// What the roots of a scheme's amplification polynomial say of it.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Stability {
    /// Whether `grid_radius` is at most 1 + 1e-12, or the proof shows that only rounding puts it higher.
    pub stable: bool,
    /// Whether stability is proved for every wavenumber, and so for any number of points at the
    /// same c dt/h and ν dt/h², or with higher terms at the same h and dt.
    pub certified: bool,
    /// Whether the scheme is certified at every speed of its range, if it has one, and not only at `speeds`.
    pub whole_range: bool,
    /// The spectral radius on the grid: the largest modulus of a root over the grid's wavenumbers.
    pub grid_radius: f64,
    /// The largest modulus of a root over all wavenumbers.
    pub radius: f64,
    /// What a step may multiply a wave by: 1, unless the equation itself grows at a rate σ, and then
    /// exp(1.25 min(σ dt, 1)). This factor takes the place of 1 in all the bounds here.
    pub allowed_growth: f64,
    /// What the proof found.
    pub certificate: Certificate,
    /// The speeds at which the scheme was analysed.
    pub speeds: Vec<f64>,
    /// What is known of the boundaries, if there are any. The proof is then for this one grid.
    #[serde(flatten)]
    pub ends: Option<BoundaryStability>,
}

/// What is known of the stability of a scheme's boundaries.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BoundaryStability {
    /// The proved bound on ‖G^k‖₂ for all k, where G is one step on this grid with data of 0.
    pub growth_bound: Option<f64>,
    /// Whether `growth_bound` is for the differences of neighbours, as it is between two Neumann boundaries.
    pub of_differences: bool,
    /// How many modes grow at the two boundaries, each taken alone on a half line. The count is a
    /// check in floating point, and needs a stable interior.
    pub half_line_modes: Option<usize>,
}

impl BoundaryStability {
    /// The bound to four digits, which must not round it down.
    pub(crate) fn shown_bound(&self) -> Option<Short> {
        self.growth_bound.map(|bound| Short(1.001 * bound))
    }
}

impl Stability {
    /// The stability of a periodic scheme, from what its proof found.
    pub(crate) fn periodic(scheme: &Scheme, proof: Certificate, whole_range: bool) -> Self {
        let grid_radius = grid_radius(scheme);
        let growth = if let Certificate::Grows { growth, .. } = proof { growth } else { 0.0 };
        let (proved, linear) = (proof == Certificate::Proved, scheme.equation().is_linear());
        Self {
            stable: decide(grid_radius / scheme.allowed_growth(), proved),
            allowed_growth: scheme.allowed_growth(),
            certified: proved && linear,
            whole_range,
            grid_radius,
            radius: peak_radius(scheme).max(grid_radius).max(growth),
            certificate: if proved && !linear { Certificate::Linearised } else { proof },
            speeds: scheme.at_speeds(SPEEDS).iter().map(|at| at.equation().speed()).collect(),
            ends: None,
        }
    }
}

/// Whether a certified scheme has waves that grow, and passes only because its step is small.
pub(crate) fn leans_on_tolerance(scheme: &Scheme, stability: &Stability) -> bool {
    !scheme.has_boundaries()
        && stability.certified
        && stability.radius > stability.allowed_growth + 1e-15
        && stable_steps(scheme, &[]).is_none()
}

/// The largest modulus of a root over the wavenumbers of the scheme's grid.
pub(crate) fn grid_radius(scheme: &Scheme) -> f64 {
    max_norm(scheme.at_speeds(SPEEDS).iter().map(|at| Growth::of(at).grid_radius(at.grid())))
}

/// The largest modulus of a root over all wavenumbers.
pub(crate) fn peak_radius(scheme: &Scheme) -> f64 {
    max_norm(scheme.at_speeds(SPEEDS).iter().map(|at| Growth::of(at).peak().radius))
}

/// Whether a wave of its grid grows more than would be allowed if the grid's own waves set the allowance.
pub(crate) fn outgrows_its_grid(scheme: &Scheme, stability: &Stability) -> bool {
    let exponents =
        (0..scheme.grid().modes()).map(|mode| scheme.exact_exponent(scheme.grid().theta(mode)).re);
    stability.allowed_growth > 1.0
        && !is_bounded(stability.grid_radius / allowed_growth(exponents.fold(0.0, f64::max)))
}

/// Whether a scan finds no wave that grows more than the equation allows.
pub(crate) fn is_bounded_everywhere(scheme: &Scheme) -> bool {
    is_bounded(peak_radius(scheme) / scheme.allowed_growth())
}

/// Whether a scheme is stable, as [`Stability::of`] says, given its [`grid_radius`]. It runs the
/// proof only where that could matter.
pub(crate) fn is_stable(scheme: &Scheme, grid_radius: f64) -> bool {
    let grid_radius = grid_radius / scheme.allowed_growth();
    let is_in_doubt = !is_bounded(grid_radius) && grid_radius <= 1.0 + ROUNDING;
    decide(grid_radius, is_in_doubt && Certificate::of(scheme) == Certificate::Proved)
}
