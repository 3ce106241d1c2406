//! Stable weights to search from, and classical ones to beat.

use super::damping::gentle;
use super::goal::MixedLoss;
use super::mixture::{across_speeds, generated_windows};
use super::modes::FourierModes;
use super::repair::nearest_stable;
use crate::core::{Conditions, Integrator, Notes, Result, STAGES, Search, StableSet, Tally};
use crate::settings::Classical;
use crate::stencil::cases::{Cases, Generated};
use crate::stencil::scheme::Scheme;
use crate::stencil::train::constraints::Constraints;
use crate::stencil::train::task::Task;

/// Every centred and upwind stencil that fits the width.
pub(super) fn classical(scheme: &Scheme) -> impl Iterator<Item = Vec<f64>> {
    let families = (1..scheme.width())
        .flat_map(|order| [Classical::CenteredOrder(order), Classical::UpwindOrder(order)]);
    families.filter_map(|family| scheme.classical_weights(family, scheme.width()).ok())
}

/// Lagrange's scheme, if the integrator is AB1, the equation linear, and it meets the constraints.
pub(super) fn lagrange(scheme: &Scheme, constraints: &Constraints) -> Option<Vec<f64>> {
    let weights = scheme.classical_weights(Classical::Lagrange, scheme.width()).ok()?;
    let is_usable = *scheme.stepping() == Integrator::AB1 && scheme.with_weights(&weights).is_ok();
    (is_usable && constraints.are_met(&weights)).then_some(weights)
}

/// The scheme's own weights, or others near them where the barrier is finite.
pub(super) fn given(scheme: &Scheme, symmetric: bool, notes: &mut Notes) -> Result<Vec<f64>> {
    let constraints = Constraints::new(scheme, 0, symmetric)?.around(scheme.weights());
    if FourierModes::new(scheme, &constraints.parts).contains(&constraints.origin)? {
        return Ok(constraints.origin);
    }
    notes.note("the starting weights are not stable here, so they are repaired first");
    nearest_stable(scheme, &constraints)
}

/// The weights with the dt·w of one stage at half the step. At a large step the phase wraps round
/// and traps the optimiser, and this start is on the right branch.
pub(super) fn from_half_step(
    scheme: &Scheme,
    task: &Task,
    tally: &mut Tally,
) -> Result<Option<Vec<f64>>> {
    let half = scheme.linearised().with_dt(0.5 * scheme.dt())?;
    let constraints = Constraints::new(&half, 0, task.is_symmetric())?;
    let generated = match &task.cases {
        Cases::Generated(generated) => generated.clone(),
        Cases::Recorded(_) => Generated::default(),
    };
    let windows = generated_windows(&half, &generated, task.settings.unroll())?;
    let mut loss = MixedLoss::new(across_speeds(&windows, 1.0)?, task.settings.engine)?;
    let (goal, set) = (loss.goal(&constraints), FourierModes::new(&half, &constraints.parts));
    let mut search = Search { goal, conditions: &constraints, set, tally };
    let end = search.stage(&gentle(&half, &constraints)?, STAGES[0])?;
    Ok(end.map(|weights| weights.iter().map(|weight| 0.5 * weight).collect()))
}
