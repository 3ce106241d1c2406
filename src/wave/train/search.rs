//! The stable method's search for a wave scheme: on the built-in loss, on a user's, or for the nearest stable weights.

use super::loss::PhaseLoss;
use super::stable_set::EveryMedium;
use crate::core::{
    Error, Finished, Free, Goal, Guarded, Objective, Prior, Result, STAGES, Search, StableSet,
    Tally, UserSearch, nearest_proved,
};
use crate::wave::band::WaveBand;
use crate::wave::scheme::WaveScheme;

/// The barrier's weight μ at each stage, and the share of the run's steps that the loss has then. Over a whole run a
/// poor scheme has lost every phase, and its loss is flat.
const SCHEDULE: [(f64, f64); 5] = [(1.0, 0.0), (0.3, 0.1), (0.1, 1.0), (0.03, 1.0), (0.01, 1.0)];

/// The best proved scheme with the reaches and the Courant number of `like`, and its loss. `like` itself competes too.
pub(crate) fn train_scheme(
    like: &WaveScheme,
    band: WaveBand,
    tally: &mut Tally,
) -> Result<(WaveScheme, f64)> {
    let whole = PhaseLoss::new(like, band, band.steps(like.cfl))?;
    let (free, mut set, mut point) =
        (Free::new(like.weights().len()), EveryMedium::new(like), safe_weights(like));
    let mut ends = vec![like.weights(), point.clone()];
    tally.plan(&[(SCHEDULE.len(), 1.0)]);
    tally.start(whole.value(&point)?);
    for (mu, share) in SCHEDULE {
        let mut loss = whole.clone();
        loss.steps = ((share * whole.steps as f64) as usize).max(1);
        tally.forecast.next_stage();
        let mut search = Search { goal: goal(&loss, like), conditions: &free, set, tally };
        point = search.stage(&point, mu)?.unwrap_or(point);
        set = search.set;
        ends.push(point.clone());
    }
    let (mut search, mut candidates) =
        (Search { goal: goal(&whole, like), conditions: &free, set, tally }, Vec::new());
    ends.into_iter().try_for_each(|end| search.nominate(end, &mut candidates))?;
    let best = search.best_certified(candidates)?.ok_or_else(none_proved)?;
    Ok((like.with_weights(&best.point), best.loss))
}

fn goal<'a>(loss: &'a PhaseLoss, like: &'a WaveScheme) -> Goal<'a> {
    Goal {
        loss,
        curvature: Box::new(|x| Ok(loss.curvature(&like.with_weights(x)))),
        floor: loss.floor(),
    }
}

/// Second-order differences, slowed until they are well inside the stable set.
fn safe_weights(like: &WaveScheme) -> Vec<f64> {
    let (load, mut weights) =
        (like.dimensions as f64 * like.cfl.powi(2), vec![0.0; like.weights().len()]);
    weights[0] = (if like.b.is_empty() { 0.9 } else { 2.5 } / load).min(1.0);
    if !like.b.is_empty() {
        weights[like.a.len()] = weights[0] / 12.0;
    }
    weights
}

/// The best proved weights for a user's loss. Where that loss is indifferent, they keep what `start` does to the band.
pub(crate) fn tuned<M>(
    start: &WaveScheme,
    band: WaveBand,
    loss: &Guarded<M>,
    tally: &mut Tally,
) -> Result<Finished<()>> {
    let (set, free) = (EveryMedium::new(start), Free::new(start.weights().len()));
    let first = set.first_inside(&start.weights(), &safe_weights(start));
    let curvature = PhaseLoss::new(start, band, 1)?.curvature(&start.with_weights(&first));
    let prior = Some(Prior {
        anchor: start.weights(),
        curvature,
        free: Vec::new(),
        counterpart: &|_| None,
    });
    let (starts, given) = (vec![(first, &STAGES[4..])], Some(start.weights()));
    UserSearch { conditions: &free, set, starts, given, prior }
        .run(loss, tally)?
        .ok_or_else(none_proved)
}

/// A proved scheme whose weights are near those of this one.
pub(crate) fn repaired(scheme: &WaveScheme) -> Result<WaveScheme> {
    let (set, weights) = (EveryMedium::new(scheme), scheme.weights());
    let start = set.first_inside(&weights, &safe_weights(scheme));
    let nearest = nearest_proved(&weights, &Free::new(weights.len()), set, start, &STAGES[2..])?;
    Ok(scheme.with_weights(&nearest.ok_or_else(none_proved)?))
}

fn none_proved() -> Error {
    Error::NoScheme { reason: "no wave scheme was proved stable; lower `cfl`".into() }
}
