//! Weights that are stable because they damp, and need no search to find.

use super::refusal::axis_held;
use crate::core::{Conditions, Result, StableSet, add_scaled};
use crate::settings::Classical;
use crate::stencil::problem::DISPERSION;
use crate::stencil::scheme::Scheme;
use crate::stencil::train::constraints::Constraints;

/// Slight diffusion and nothing else, which is stable with every integrator. Where symmetry
/// allows no diffusion, it is slow advection, which is stable with any integrator that can be.
pub(super) fn gentle(scheme: &Scheme, constraints: &Constraints) -> Result<Vec<f64>> {
    let scaled = |factor: f64, weights: Vec<f64>| {
        weights.iter().map(|weight| factor * weight).collect::<Vec<_>>()
    };
    let weights = match adding(&scaled(0.08, hyperviscosity(scheme.width(), 1)), constraints) {
        Some(weights) => weights,
        None => scaled(
            (axis_held(scheme).unwrap_or(0.1) / fastest_turn(scheme)).min(1.0),
            scheme.classical_weights(Classical::CenteredOrder(2), scheme.width())?,
        ),
    };
    Ok(constraints.tidy(&weights))
}

/// The most that odd stencils of order 2 turn a wave by in a step.
fn fastest_turn(scheme: &Scheme) -> f64 {
    scheme.fastest().cfl()
        + 2.6 * scheme.step_scales().get(DISPERSION).map_or(0.0, |scale| scale.abs())
}

/// A start for a nonlinear equation with higher terms: w1 of order 2, slowed until it is well inside the
/// stable set, with diffusion in place of all else. From w1 = 0, the search would stay at the zero solution.
pub(super) fn slowed_advection(
    scheme: &Scheme,
    constraints: &Constraints,
    set: &impl StableSet,
) -> Result<Option<Vec<f64>>> {
    let mut advection = scheme.classical_weights(Classical::CenteredOrder(2), scheme.width())?;
    advection[scheme.width()..].fill(0.0);
    let damping =
        adding(&hyperviscosity(scheme.width(), 1), constraints)
            .unwrap_or(vec![0.0; advection.len()]);
    for (slowing, amount) in
        (0..60).flat_map(|k| [1.0, 0.3, 0.1].map(|amount| (0.8f64.powi(k), amount)))
    {
        let weights = |room: f64| {
            let parts = advection
                .iter()
                .zip(&damping)
                .map(|(advection, damping)| room * (slowing * advection + amount * damping));
            constraints.tidy(&parts.collect::<Vec<_>>())
        };
        if set.contains(&weights(1.05))? && set.contains(&weights(1.0))? {
            return Ok(Some(weights(1.0)));
        }
    }
    Ok(None)
}

/// The widest centred stencil that a little hyperviscosity makes stable, if any does.
pub(super) fn damped_centred(
    scheme: &Scheme,
    constraints: &Constraints,
    set: &impl StableSet,
) -> Result<Option<Vec<f64>>> {
    let width = scheme.width();
    for half in (1..=width / 2).rev() {
        let centred = scheme.classical_weights(Classical::CenteredOrder(2 * half), width)?;
        for power in (1..=width / 2).rev() {
            let damping =
                adding(&hyperviscosity(width, power), constraints)
                    .unwrap_or(vec![0.0; centred.len()]);
            for amount in [1e-3, 1e-2, 0.1, 0.3] {
                let weights = constraints.tidy(&add_scaled(&centred, amount, &damping));
                if constraints.are_met(&weights) && set.contains(&weights)? {
                    return Ok(Some(weights));
                }
            }
        }
    }
    Ok(None)
}

/// The change of ω that adds an even `stencil` to dt·w, if any may.
fn adding(stencil: &[f64], constraints: &Constraints) -> Option<Vec<f64>> {
    constraints.views.iter().rfind(|view| view.allows(1.0)).map(|view| view.spread(stencil))
}

/// The stencil whose symbol is −sin^{2·power}(θ/2).
fn hyperviscosity(width: usize, power: usize) -> Vec<f64> {
    let mut stencil = vec![0.0; width];
    stencil[width / 2] = -1.0;
    for _ in 0..power {
        let at = |j: usize| stencil.get(j).copied().unwrap_or(0.0);
        stencil =
            (0..width).map(|j| 0.5 * at(j) - 0.25 * (at(j.wrapping_sub(1)) + at(j + 1))).collect();
    }
    stencil
}
