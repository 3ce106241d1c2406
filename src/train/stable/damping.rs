//! Weights that are stable because they damp, and need no search to find.

use super::refusal::axis_held;
use crate::error::Result;
use crate::numeric::add_scaled;
use crate::scheme::{Classical, Scheme};
use crate::train::constraints::Constraints;
use crate::train::search::{Conditions, StableSet};

/// Slight diffusion and nothing else, which is stable with every integrator. Where symmetry
/// allows no diffusion, it is slow advection, which is stable with any integrator that can be.
pub(super) fn gentle(scheme: &Scheme, constraints: &Constraints) -> Result<Vec<f64>> {
    let scaled = |factor: f64, weights: Vec<f64>| {
        weights.iter().map(|weight| factor * weight).collect::<Vec<_>>()
    };
    let weights = match adding(&scaled(0.08, hyperviscosity(scheme.width(), 1)), constraints) {
        Some(weights) => weights,
        None => scaled(
            (axis_held(scheme).unwrap_or(0.1) / scheme.fastest().cfl()).min(1.0),
            scheme.classical_weights(Classical::CenteredOrder(2), scheme.width())?,
        ),
    };
    Ok(constraints.tidy(&weights))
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
