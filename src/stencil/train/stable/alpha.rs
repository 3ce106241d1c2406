//! The entry to the stable method, which tries further starts for α where α is learned.

use super::method::train_from;
use crate::core::{Error, Integrator, Notes, Result, Stop, Tally};
use crate::stencil::cases::{Cases, Generated};
use crate::stencil::scheme::Scheme;
use crate::stencil::train::outcome::Outcome;
use crate::stencil::train::task::Task;

/// Trains for the problem of `scheme`, whose weights count only if the task has an `init`.
pub(crate) fn train_stable(
    scheme: &Scheme,
    task: &Task,
    tally: &mut Tally,
    notes: &mut Notes,
) -> Result<Outcome> {
    let budget = tally.budget;
    let direct = from_either_alpha(scheme, task, tally, notes)?;
    if tally.is_spent() {
        return Ok(direct);
    }
    let Some(rougher) = rougher(task) else { return Ok(direct) };
    let guided = from_either_alpha(scheme, &rougher, tally, notes).and_then(|guide| {
        train_from(&scheme.with_integrator(guide.scheme.stepping().clone()), task, tally, notes)
    });
    tally.budget = budget;
    let stop = if tally.is_spent() { Stop::MaxIterations } else { direct.stop };
    match guided {
        Ok(guided) if guided.loss < direct.loss => Ok(guided),
        Ok(_) | Err(Error::NoScheme { .. }) => Ok(Outcome { stop, ..direct }),
        Err(error) => Err(error),
    }
}

/// The task on rougher cases, if it learns α from smooth ones. On smooth cases, α lies in a valley
/// of the loss too narrow to follow, so the rougher ones show where to start.
fn rougher(task: &Task) -> Option<Task> {
    let Cases::Generated(generated) = &task.cases else { return None };
    let rough = Generated { decay: Generated::default().decay, ..generated.clone() };
    let is_smoother = generated.points_per_wavelength.is_none() && generated.decay > rough.decay;
    (task.learns_alpha() && is_smoother).then(|| Task { cases: rough.into(), ..task.clone() })
}

fn from_either_alpha(
    scheme: &Scheme,
    task: &Task,
    tally: &mut Tally,
    notes: &mut Notes,
) -> Result<Outcome> {
    let budget = tally.budget;
    match train_from(scheme, task, tally, notes) {
        // An α that may change need not be where the search begins.
        Err(Error::NoScheme { .. })
            if task.learns_alpha()
                && let Some(other) = other_alpha(scheme) =>
        {
            tally.budget = budget;
            train_from(&other, task, tally, notes)
        }
        outcome => outcome,
    }
}

/// The scheme with an α of its length that is stable on a part of the imaginary axis, unless it has
/// that one: AB2 shifted as ocean models do it, or AB3.
fn other_alpha(scheme: &Scheme) -> Option<Scheme> {
    let mut alpha = match scheme.stepping().steps() {
        2 => vec![1.6, -0.6],
        _ => Integrator::AB3.alpha()?.to_vec(),
    };
    alpha.resize(scheme.stepping().steps(), 0.0);
    let other = Integrator::multistep(&alpha).ok()?;
    (other != *scheme.stepping()).then(|| scheme.with_integrator(other))
}
