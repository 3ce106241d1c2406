//! How large a step a stencil can take.

use super::{Growth, SPEEDS, TOLERANCE};
use crate::numeric::{bisect, max_norm};
use crate::scheme::Scheme;

/// The steps that a scheme's weights can take with its integrator, from a scan in floating point.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct StepLimits {
    /// The least and the largest dt at which they are stable at every wavenumber: the range that
    /// holds the scheme's own dt, or else the nearest below. It starts at 0 if it goes below a
    /// millionth of that dt.
    pub stable_dt: Option<[f64; 2]>,
}

impl StepLimits {
    /// Scans a scheme.
    pub fn of(scheme: &Scheme) -> Self {
        Self { stable_dt: stable_steps(scheme) }
    }
}

/// The largest dt at which the scheme's weights are stable on its grid, if there is one.
pub(crate) fn largest_stable_step(scheme: &Scheme) -> Option<f64> {
    scheme
        .at_speeds(SPEEDS)
        .iter()
        .try_fold(f64::INFINITY, |least, at| Some(least.min(limit_at_one_speed(at)?)))
}

fn limit_at_one_speed(scheme: &Scheme) -> Option<f64> {
    let grid = scheme.grid();
    let growth = Growth { stencil: scheme.weight(), ..Growth::of(scheme) };
    let rate = |mode| growth.z(grid.theta(mode));
    let lower = |limit: f64, mode: usize, tolerance: f64| {
        let rate = rate(mode);
        let stable = |dt: f64| growth.amplification.radius(rate * dt) <= 1.0 + tolerance;
        if stable(limit) { limit } else { bisect(0.0, limit, 1e-14, stable) }
    };
    // A few modes settle the limit nearly, so that the rest need one look each.
    let stride = grid.modes().div_ceil(256);
    let few = || (0..grid.modes()).rev().step_by(stride);
    // No integrator here is stable at |z| = 4.
    let beyond = 4.0 / max_norm(few().map(|mode| rate(mode).norm()));
    let limit =
        real_limit(|tolerance| few().fold(beyond, |limit, mode| lower(limit, mode, tolerance)))?;
    // Half the tolerance is kept back, so that rounding cannot tip the limit itself over the edge.
    Some((0..grid.modes()).fold(limit, |limit, mode| lower(limit, mode, 0.5 * TOLERANCE)))
}

fn stable_steps(scheme: &Scheme) -> Option<[f64; 2]> {
    let growths: Vec<_> = scheme.at_speeds(5).iter().map(Growth::of).collect();
    let stable = |factor: f64, tolerance: f64| {
        growths.iter().all(|growth| {
            let stencil = growth.stencil.iter().map(|weight| factor * weight).collect();
            Growth { stencil, ..growth.clone() }.peak().radius <= 1.0 + tolerance
        })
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
    Some([edge(inside, -1.0, TOLERANCE).unwrap_or(0.0), most].map(|factor| factor * scheme.dt()))
}

/// A limit that exists only because of the tolerance moves with it, and counts as none.
fn real_limit(limit_at: impl Fn(f64) -> f64) -> Option<f64> {
    let (limit, stricter) = (limit_at(TOLERANCE), limit_at(0.1 * TOLERANCE));
    (limit.is_finite() && limit > 0.0 && (stricter / limit - 1.0).abs() <= 0.01).then_some(limit)
}
