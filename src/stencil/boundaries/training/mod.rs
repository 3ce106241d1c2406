//! Learning the boundary closures of a line, round an interior stencil that stays fixed.

mod barrier;
mod constraints;
mod grids;

use super::conservation::{quadratures, reflected};
use super::loss::ClosureLoss;
use super::waves::ClosureWaves;
use crate::core::{Band, Error, Goal, Notes, Objective, Result, Search, StableSet, Stop, Tally};
use crate::settings::End;
use crate::stencil::cases::Generated;
use crate::stencil::scheme::{Parts, Scheme};
use crate::stencil::train::{self, Outcome, Task};
use constraints::ClosureConstraints;
use grids::Grids;

/// The barrier's weight μ. At a tenth of this, closures that are stable on the short line can grow on others.
const MU: f64 = 1.0;

/// The fewest cells to train the interior on. A short period would tune it to a few waves, and a line with
/// boundaries has waves of every length.
const LEAST_CELLS: usize = 100;

/// The waves that the boundary closures of a scheme learn from, for these generated cases of its interior.
pub(crate) fn training_waves(
    scheme: &Scheme,
    generated: &Generated,
    unroll: usize,
) -> Result<ClosureWaves> {
    let band = generated.points_per_wavelength.map(Band::new).transpose()?;
    ClosureWaves::new(scheme, generated.decay, band, unroll)
}

/// Learns the interior stencil, with at most half the iterations and the time.
pub(crate) fn train_interior(
    start: &Scheme,
    task: &Task,
    tally: &mut Tally,
    notes: &mut Notes,
) -> Result<Scheme> {
    let line = if start.grid().points() < LEAST_CELLS {
        start.with_points(LEAST_CELLS)?
    } else {
        start.clone()
    };
    tally
        .with_half(|tally| train::train_stable(&line, task, tally, notes))?
        .scheme
        .with_grid(*start.grid())
}

/// Closes a periodic scheme with closures that are proved stable, or only checked if it has too many points.
pub(crate) fn train_closures(
    interior: &Scheme,
    ends: [End; 2],
    (generated, unroll): (&Generated, usize),
    conserves: bool,
    tally: &mut Tally,
) -> Result<Outcome> {
    let ghosts = interior.with_each_ghost(ends)?;
    let (waves, parts) =
        (training_waves(&ghosts[0], generated, unroll)?, Parts::with_rows(&ghosts[0]));

    let floor = f64::EPSILON.powi(2)
        * waves.frames[0].norm_squared().min(waves.scheme.grid().points() as f64);
    let of_rates = ClosureLoss::of_rates(&waves)?.balanced(floor);
    let recurrent = ClosureLoss::recurrent(&waves)?.balanced(floor);
    let set = Grids::new(&ghosts[0], &waves.scheme)?;
    let quadratures = if conserves {
        quadratures(&waves, interior.width() / 2 + 1).into_iter().map(Some).collect()
    } else {
        vec![None]
    };
    let mut beginning = None;
    for quadrature in quadratures {
        let reflected = quadrature.as_ref().map(|q| reflected(&ghosts[0], q)).transpose()?;
        let constraints = ClosureConstraints::new(&waves, quadrature);
        let starts: Vec<_> = ghosts
            .iter()
            .chain(&reflected)
            .map(|scheme| constraints.balanced(&parts.read(scheme)))
            .collect();
        if let Some(start) = best_start(&starts, &of_rates, &set)? {
            beginning = Some((constraints, starts, start));
            break;
        }
    }
    let (constraints, starts, start) = beginning.ok_or_else(|| none_found("to start from"))?;

    // Straight from the ghosts, the recurrent loss finds closures that are far worse.
    tally.plan(&[(2, 1.0)]);
    let mut search =
        Search { goal: goal(&of_rates, &constraints, 1), conditions: &constraints, set, tally };
    search.tally.forecast.next_stage();
    let near = search.stage(&start, MU)?.unwrap_or(start);
    search.goal = goal(&recurrent, &constraints, unroll);
    let mut candidates = Vec::new();
    search.follow(near.clone(), &[MU], &mut candidates)?;
    starts
        .into_iter()
        .chain([near])
        .try_for_each(|point| search.nominate(point, &mut candidates))?;
    let best = search.best_certified(candidates)?.ok_or_else(|| none_found("with a proof"))?;
    Ok(Outcome {
        scheme: parts.apply(&ghosts[0], &best.point)?,
        loss: ClosureLoss::recurrent(&waves)?.value(&best.point)?,
        stop: if search.tally.is_spent() { Stop::MaxIterations } else { Stop::Converged },
        proof: Some(best.proof),
    })
}

fn best_start(starts: &[Vec<f64>], loss: &ClosureLoss, set: &Grids) -> Result<Option<Vec<f64>>> {
    let mut best = (f64::INFINITY, None);
    for start in starts {
        let objective = loss.value(start)?.ln() + MU * set.barrier().value(start)?;
        if objective < best.0 {
            best = (objective, Some(start.clone()));
        }
    }
    Ok(best.1)
}

/// The goal of a search on a loss over `steps` steps. After q steps, an error in a closure has counted q times.
fn goal<'a>(loss: &'a ClosureLoss, constraints: &'a ClosureConstraints, steps: usize) -> Goal<'a> {
    let gain: f64 = (1..=steps).map(|q| (q * q) as f64).sum();
    let curvature = move |point: &[f64]| {
        let each = loss.each(point)?;
        let product: f64 = each.iter().product();
        Ok(constraints.curvature(&each.iter().map(|own| gain * product / own).collect::<Vec<_>>()))
    };
    Goal { loss, curvature: Box::new(curvature), floor: 0.0 }
}

fn none_found(wanted: &str) -> Error {
    let reason = format!(
        "none found: the interior is stable, but there are no stable boundary closures {wanted}; try a smaller step, another `width` or `integrator = rk4`"
    );
    Error::NoScheme { reason }
}
