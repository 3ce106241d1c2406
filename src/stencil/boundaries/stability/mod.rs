//! Whether a scheme with boundaries stays bounded: a proof for its own grid, and a check for all others.

mod checks;
mod half_line;
mod lyapunov;
mod matrix;

pub(crate) use checks::{passes_the_checks, with_stable_ghosts};
pub(crate) use half_line::half_line_modes;
#[cfg(feature = "cli")]
pub(crate) use matrix::transient_growth;
pub(crate) use matrix::{eigenvalues, radius_on_grid};

use num_complex::Complex64;

use crate::core::{Certificate, is_bounded, limits};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::{BoundaryStability, Proof, ProofResult, Stability, peak_radius};

/// On so many points, the eigenvalues stand for those of any longer grid.
pub(crate) const LONG: usize = 128;

impl Stability {
    /// Analyses a scheme, and runs the proof.
    ///
    /// Over a range of speeds, each held constant, the proof is run at 17 evenly spread speeds and
    /// at the scheme's own, and then for all between. A nonlinear scheme is never certified: the
    /// analysis of its linearisation at those speeds only decides `stable`.
    ///
    /// With boundaries, the proof bounds the growth on the scheme's own grid. Above 512 points, or 1,024 over the
    /// frames of a step, there is no proof, and checks of the half lines and of a shorter grid decide `stable`.
    pub fn of(scheme: &Scheme) -> Self {
        Self::reusing(scheme, None)
    }

    /// Analyses a scheme, and runs the proof unless the given proof is of this very scheme.
    pub(crate) fn reusing(scheme: &Scheme, proof: Option<&Proof>) -> Self {
        let result = match proof.filter(|proof| proof.scheme == *scheme) {
            Some(proof) => proof.result,
            None if scheme.has_boundaries() => ProofResult::GrowthBound(proved_bound(scheme)),
            None => {
                let (certificate, whole_range) = Certificate::prove(scheme);
                ProofResult::Periodic(certificate, whole_range)
            }
        };
        match result {
            ProofResult::Periodic(certificate, whole_range) => {
                Self::periodic(scheme, certificate, whole_range)
            }
            ProofResult::GrowthBound(bound) => analyse(scheme, bound),
        }
    }
}

/// The bound on the growth, unless the proof fails or the grid is too large for it.
pub(super) fn proved_bound(scheme: &Scheme) -> Option<f64> {
    (scheme.grid().points() <= most_proved_points(scheme))
        .then(|| lyapunov::growth_bound(scheme))?
}

/// The eigenvalues of dt·D that stand for those of a long line with these boundaries. A periodic line has none.
pub(crate) fn boundary_eigenvalues(scheme: &Scheme) -> Vec<Complex64> {
    if scheme.has_boundaries() { eigenvalues(&scheme.shortened(LONG)) } else { Vec::new() }
}

/// The most points that a scheme's proof is run on.
pub(super) fn most_proved_points(scheme: &Scheme) -> usize {
    limits::PROVED_POINTS.min(limits::PROVED_STATE / scheme.stepping().steps())
}

fn analyse(scheme: &Scheme, growth_bound: Option<f64>) -> Stability {
    let (interior, modes) = (scheme.interior(), half_line_modes(scheme));
    let (peak, is_small) =
        (peak_radius(&interior), scheme.grid().points() <= most_proved_points(scheme));

    let on_grid = radius_on_grid(&scheme.shortened(if is_small { usize::MAX } else { LONG }));
    // Eigenvalues alone can lie well inside while a run grows without limit on its way out.
    let grid_radius = if growth_bound.is_some() { on_grid } else { on_grid.max(peak) };
    let stable = growth_bound.is_some() || (modes == Some(0) && is_bounded(grid_radius));
    let certificate = match (growth_bound, stable) {
        (Some(_), _) => Certificate::Proved,
        (None, true) if is_small => Certificate::Undecided,
        (None, true) => Certificate::Checked,
        (None, false) => match Certificate::of(&interior) {
            Certificate::Proved | Certificate::Undecided => Certificate::EndsGrow,
            failure => failure,
        },
    };
    let of_differences = scheme.is_insulated();
    Stability {
        stable,
        allowed_growth: 1.0,
        certified: growth_bound.is_some(),
        whole_range: growth_bound.is_some(),
        grid_radius,
        radius: peak.max(grid_radius),
        certificate,
        speeds: vec![scheme.equation().speed()],
        ends: Some(BoundaryStability { growth_bound, of_differences, half_line_modes: modes }),
    }
}
