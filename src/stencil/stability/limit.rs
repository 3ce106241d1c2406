//! How large a step a stencil can take.

use num_complex::Complex64;

use super::{SPEEDS, is_bounded_everywhere};
use crate::core::{Growth, Integrator, TOLERANCE, bisect, is_bounded, max_norm, threads};
use crate::stencil::scheme::{Scheme, allowed_growth};

/// At how many speeds across a range the ends of its stable steps are checked.
const DENSE_SPEEDS: u32 = 16 * (SPEEDS - 1) + 1;

/// The largest dt at which the scheme's weights are stable on its grid, if there is one.
pub(crate) fn largest_stable_step(scheme: &Scheme) -> Option<f64> {
    scheme
        .at_speeds(SPEEDS)
        .iter()
        .try_fold(f64::INFINITY, |least, at| Some(least.min(limit_at_one_speed(at)?)))
}

fn limit_at_one_speed(scheme: &Scheme) -> Option<f64> {
    let grid = scheme.grid();
    let own = scheme.equation().growth_rate();
    let growth = Growth { stencil: scheme.weight(), ..Growth::of(scheme) };
    let rate = |mode| growth.z(grid.theta(mode));
    let lower = |limit: f64, mode: usize, tolerance: f64| {
        let rate = rate(mode);
        let stable = |dt: f64| {
            growth.amplification.radius(rate * dt) <= allowed_growth(own * dt) + tolerance
        };
        if stable(limit) { limit } else { bisect(0.0, limit, 1e-14, stable) }
    };
    // A few modes settle the limit nearly, so that the rest need one look each.
    let stride = grid.modes().div_ceil(256);
    let few = || (0..grid.modes()).rev().step_by(stride);
    let beyond = unstable_beyond(scheme.stepping()) / max_norm(few().map(|mode| rate(mode).norm()));
    // A step is of no use once the equation itself changes a wave much within it.
    let beyond = beyond.min(0.5 / own);
    let limit =
        real_limit(|tolerance| few().fold(beyond, |limit, mode| lower(limit, mode, tolerance)))?;
    // Half the tolerance is kept back, so that rounding cannot tip the limit itself over the edge.
    Some((0..grid.modes()).fold(limit, |limit, mode| lower(limit, mode, 0.5 * TOLERANCE)))
}

/// A size of z beyond which an integrator is unstable.
fn unstable_beyond(integrator: &Integrator) -> f64 {
    match integrator.own_alpha() {
        // With all its roots in the unit disc, no coefficient of a monic polynomial of degree s ≤ 5
        // is above 10, and one of them is zα_l, or that plus 1.
        Some(alpha) => 12.0 / max_norm(alpha.iter().copied()),
        None => 4.0,
    }
}

/// The least and the largest dt at which a scan finds a scheme's weights stable. `of_boundaries` are the
/// eigenvalues of dt·D that any boundaries add.
///
/// These are the limits at a few speeds, joined by each other speed that turns out to narrow them.
pub(crate) fn stable_steps(scheme: &Scheme, of_boundaries: &[Complex64]) -> Option<[f64; 2]> {
    let at_speeds = |count| scheme.at_speeds(count).iter().map(Growth::of).collect::<Vec<_>>();
    let mut deciding = at_speeds(5);
    if scheme.speed_range().is_none() {
        return Some(stable_factors(&deciding, of_boundaries)?.map(|factor| factor * scheme.dt()));
    }
    let (of_proof, dense) = (at_speeds(SPEEDS), at_speeds(DENSE_SPEEDS));
    loop {
        let [least, most] = stable_factors(&deciding, &[])?;
        let ends = [least, most].into_iter().filter(|&end| end > 0.0).map(|end| (end, &dense));
        let within = [1e-3, 0.03, 0.25, 0.5, 0.75].map(|share| least + share * (most - least));
        let own = (least..most).contains(&1.0).then_some(1.0);
        let worst = |(factor, growths): (f64, &Vec<Growth>)| {
            let others = growths
                .iter()
                .filter(|it| deciding.iter().all(|known| known.stencil != it.stencil));
            let others: Vec<_> = others.collect();
            let radii =
                threads::map(&others, usize::MAX, |&growth| (radius_at(growth, factor), growth));
            let (radius, growth) = radii.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
            (!is_bounded(radius)).then(|| growth.clone())
        };
        let inner = within.into_iter().chain(own).map(|factor| (factor, &of_proof));
        let offenders: Vec<_> = ends.chain(inner).filter_map(worst).collect();
        if offenders.is_empty() {
            return Some([least, most].map(|factor| factor * scheme.dt()));
        }
        // The newest come first, since they are the likeliest to refuse a step.
        deciding.splice(..0, offenders);
    }
}

/// The spectral radius at a multiple of the step, over the growth that is allowed there.
fn radius_at(growth: &Growth, factor: f64) -> f64 {
    let stencil = growth.stencil.iter().map(|weight| factor * weight).collect();
    Growth { stencil, ..growth.clone() }.peak().radius / allowed_growth(factor * growth.exponent)
}

/// The multiples of the step over which all `growths` are stable, and these eigenvalues of dt·D too.
fn stable_factors(growths: &[Growth], eigenvalues: &[Complex64]) -> Option<[f64; 2]> {
    let stable = |factor: f64, tolerance: f64| {
        let holds = |z: &Complex64| growths[0].amplification.radius(z * factor) <= 1.0 + tolerance;
        eigenvalues.iter().all(holds)
            && growths.iter().all(|growth| radius_at(growth, factor) <= 1.0 + tolerance)
    };
    // The rungs of a ladder lie further apart the further they are from its foot.
    let ladder = |foot: f64, sign: f64| {
        let rungs = if sign > 0.0 { 200 } else { 40 };
        (0..=rungs).map(move |k| foot * (sign * 0.0087 * f64::from(k * k)).exp())
    };
    let edge = |inside: f64, sign: f64, tolerance: f64| {
        let mut rungs = ladder(inside, sign).zip(ladder(inside, sign).skip(1));
        let (good, bad) = rungs.find(|&(_, next)| !stable(next, tolerance))?;
        Some(bisect(good, bad, 1e-7, |factor| stable(factor, tolerance)))
    };
    let inside = ladder(1.0, -1.0).find(|&factor| stable(factor, 0.1 * TOLERANCE))?;
    let most = real_limit(|tolerance| edge(inside, 1.0, tolerance).unwrap_or(f64::INFINITY))?;
    Some([edge(inside, -1.0, TOLERANCE).unwrap_or(0.0), most])
}

/// A limit that exists only because of the tolerance moves with it, and counts as none.
fn real_limit(limit_at: impl Fn(f64) -> f64) -> Option<f64> {
    let (limit, stricter) = (limit_at(TOLERANCE), limit_at(0.1 * TOLERANCE));
    (limit.is_finite() && limit > 0.0 && (stricter / limit - 1.0).abs() <= 0.01).then_some(limit)
}

/// The least and the greatest speed, round the scheme's own, at which a scan finds a linear scheme's weights stable
/// with its step.
pub(crate) fn stable_speeds(scheme: &Scheme) -> Option<[f64; 2]> {
    let (own, unit) = (scheme.equation().speed(), scheme.grid().spacing() / scheme.dt());
    let is_stable = |speed: f64| scheme.at_speed(speed).is_ok_and(|at| is_bounded_everywhere(&at));
    if own == 0.0 || !scheme.equation().is_linear() || !is_stable(own) {
        return None;
    }
    let edge = |sign: f64| {
        // An equation without any term is no scheme, and nothing grows in it.
        let holds = |gap: f64| own + sign * gap == 0.0 || is_stable(own + sign * gap);
        let rungs = || (0..24).map(|rung| 1e-4 * own.abs().min(unit) * f64::from(1 << rung));
        let (good, bad) =
            [0.0].into_iter().chain(rungs()).zip(rungs()).find(|&(_, next)| !holds(next))?;
        let speed = own + sign * if good == 0.0 { 0.0 } else { bisect(good, bad, 1e-8, holds) };
        Some(if speed.abs() < 1e-6 * own.abs() { 0.0 } else { speed })
    };
    Some([edge(-1.0)?, edge(1.0)?])
}
