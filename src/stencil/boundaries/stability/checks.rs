//! Quick checks of stability, and the choice of a classical stencil's ghost values by them.

use super::half_line::half_line_modes;
use super::matrix::radius_on_grid;
use crate::core::{Result, is_bounded};
use crate::settings::End;
use crate::stencil::scheme::Scheme;

/// Whether the eigenvalues on a short grid and the half lines show no growth: far quicker than a proof.
pub(crate) fn passes_the_checks(scheme: &Scheme) -> bool {
    is_bounded(radius_on_grid(&scheme.shortened(40))) && half_line_modes(scheme) == Some(0)
}

/// A stencil closed with the ghosts of the highest degree that [`passes_the_checks`], or else of degree 0.
pub(crate) fn with_stable_ghosts(interior: &Scheme, ends: [End; 2]) -> Result<Scheme> {
    let mut all = interior.with_each_ghost(ends)?;
    Ok(all.swap_remove(all.iter().rposition(passes_the_checks).unwrap_or(0)))
}
