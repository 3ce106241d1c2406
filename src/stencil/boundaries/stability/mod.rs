//! Whether a scheme with ends stays bounded: a proof for its own grid, and a check for all others.

mod checks;
mod half_line;
mod lyapunov;
mod matrix;

pub(crate) use checks::{passes_the_checks, with_stable_ghosts};
pub(crate) use half_line::half_line_modes;
#[cfg(feature = "cli")]
pub(crate) use matrix::transient_growth;
pub(crate) use matrix::{eigenvalues, radius_on_grid};

use crate::core::latest::Latest;
use crate::core::limits;
use crate::core::proof::{Certificate, is_bounded};
use crate::core::text::Short;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::{Stability, peak_radius};

/// On so many points, the eigenvalues stand for those of any longer grid.
pub(crate) const LONG: usize = 128;

/// What is known of the stability of a scheme's ends.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BoundaryStability {
    /// The proved bound on ‖G^k‖₂ for all k, where G is one step on this grid with data of 0.
    pub growth_bound: Option<f64>,
    /// Whether that bound is for the differences of neighbours, as it is between two Neumann ends.
    pub of_differences: bool,
    /// How many modes grow at the two ends, each taken alone on a half line. It is a check in floating
    /// point, and needs a stable interior.
    pub half_line_modes: Option<usize>,
}

impl BoundaryStability {
    /// The bound to four digits, which must not round it down.
    pub(crate) fn shown_bound(&self) -> Option<Short> {
        self.growth_bound.map(|bound| Short(1.001 * bound))
    }
}

thread_local! {
    /// The latest candidate's bound, which serves one question only.
    static HANDED: Latest<Scheme, Option<f64>> = const { Latest::new() };
}

/// The most points that a scheme's proof is run on.
pub(crate) fn most_proved_points(scheme: &Scheme) -> usize {
    limits::PROVED_POINTS.min(limits::PROVED_STATE / scheme.integrator().steps())
}

pub(crate) fn analyse(scheme: &Scheme) -> Stability {
    let (interior, modes) = (scheme.interior(), half_line_modes(scheme));
    let (peak, is_small) =
        (peak_radius(&interior), scheme.grid().points() <= most_proved_points(scheme));
    let handed = HANDED.with(|latest| latest.take(scheme));
    let growth_bound =
        handed.unwrap_or_else(|| is_small.then(|| lyapunov::growth_bound(scheme))?);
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

/// Whether a candidate of training has its proof, or needs none. The report that follows takes it over.
pub(crate) fn passes_its_proof(scheme: &Scheme) -> bool {
    if scheme.grid().points() > most_proved_points(scheme) {
        return true;
    }
    HANDED.with(|latest| latest.keep(scheme.clone(), lyapunov::growth_bound(scheme))).is_some()
}
