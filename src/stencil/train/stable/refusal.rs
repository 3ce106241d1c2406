//! Why there is no result, and what to relax.

use num_complex::Complex64;

use crate::core::{Amplification, Error, Result, Short, Tally, is_bounded};
use crate::stencil::scheme::Scheme;
use crate::stencil::train::constraints::Constraints;
use crate::stencil::train::task::Task;

/// A point iy of the imaginary axis that the integrator's region holds, by its y.
pub(super) fn axis_held(scheme: &Scheme) -> Option<f64> {
    let amplification = Amplification::of(scheme.stepping());
    // Nearer to 0, the growth of AB5 would be lost in the tolerance.
    [0.1, 0.03].into_iter().find(|&y| is_bounded(amplification.radius(Complex64::new(0.0, y))))
}

/// Without diffusion, an odd w1 puts every eigenvalue on the imaginary axis, so the integrator's
/// region has to hold a part of that.
pub(super) fn check_symmetry(scheme: &Scheme, constraints: &Constraints) -> Result<()> {
    if axis_held(scheme).is_some() || !constraints.is_symmetric() || scheme.equation().dissipates()
    {
        return Ok(());
    }
    let cause = if scheme.equation().wants_parity() {
        ", which this nonlinear term needs,"
    } else if scheme.changes_direction() {
        ", which speeds of both signs need,"
    } else {
        ""
    };
    let reason = format!(
        "no symmetric stencil{cause} is stable with {} and no diffusion; use `integrator = ab3` or rk4{}",
        scheme.stepping().label(),
        if scheme.stepping().steps() > 1 { ", or `learn_alpha`" } else { "" }
    );
    Err(Error::NoScheme { reason })
}

pub(super) fn none_found(scheme: &Scheme, task: &Task, tally: &Tally) -> Error {
    let (degree, reach) = (task.settings.exact_degree.unwrap_or(0), scheme.reach());
    let (integrator, cfl) = (scheme.stepping().label(), scheme.fastest().cfl());
    let mut reason = format!(
        "none found: no stable stencil of width {} that is exact to degree {degree}, with {integrator} at CFL {}",
        scheme.width(),
        Short(cfl)
    );
    if cfl > reach as f64 {
        reason +=
            &format!("; a wave crosses more cells in a step than the {reach} that it reaches");
    }
    reason += if tally.is_spent() { "; try more `max_iterations`," } else { "; try" };
    if degree > 0 {
        reason += " a lower `exact_degree`,";
    }
    reason += " a smaller step, a larger `width` or `integrator = rk4`";
    Error::NoScheme { reason }
}
