//! What a field gains and loses other than through inner faces: at open edges, and where its flow diverges.

use std::ops::AddAssign;

use crate::core::{CompensatedSum, threads, vectorised};
use crate::flux::geometry::Opening;

/// Sums of ρ q.
#[derive(Clone, Copy, Default)]
pub(crate) struct Exchange {
    pub inflow: CompensatedSum,
    pub outflow: CompensatedSum,
    /// What a mixing ratio gains where the flow diverges.
    pub source: CompensatedSum,
    /// The inflow of |q| and of q².
    pub sizes: [f64; 2],
}

impl AddAssign for Exchange {
    fn add_assign(&mut self, other: Self) {
        self.inflow += other.inflow.value();
        self.outflow += other.outflow.value();
        self.source += other.source.value();
        self.sizes = [0, 1].map(|k| self.sizes[k] + other.sizes[k]);
    }
}

/// Counts what a sweep from `q` to `next` has carried through some open faces, and gives what entered its own value.
/// The arrays start at the cell `first`, as do the faces of `volume`.
pub(crate) fn exchange<'a>(
    openings: impl Iterator<Item = &'a Opening>,
    (first, volume): (usize, impl Fn(usize) -> f64),
    q: &[f64],
    (next, after): (&mut [f64], &[f64]),
    keeps_signs: bool,
) -> Exchange {
    let mut sums = Exchange::default();
    for opening in openings {
        let ((face, inwards), cell, value) = (opening.face(), opening.cell - first, opening.inflow);
        let entering = inwards * volume(face - first);
        if entering <= 0.0 {
            sums.outflow += -entering * q[cell];
            continue;
        }
        sums.inflow += entering * value;
        sums.sizes[0] += entering * value.abs();
        sums.sizes[1] += entering * value * value;
        let near = [value, q[cell], q[opening.neighbour - first], next[cell]];
        next[cell] += entering * (value - q[cell]) / after[cell];
        // Where the rule keeps signs, rounding must not change one.
        if keeps_signs && near.iter().all(|&it| it >= 0.0) {
            next[cell] = next[cell].max(0.0);
        } else if keeps_signs && near.iter().all(|&it| it <= 0.0) {
            next[cell] = next[cell].min(0.0);
        }
    }
    sums
}

/// Gives each cell back a weighted sum of its net outflows, and returns what that adds to Σρq. An amount is diluted,
/// so that it gains nothing.
pub(crate) fn refill(
    outflows: &[(f64, &[f64])],
    is_amount: bool,
    q: &mut [f64],
    rho: &mut [f64],
) -> f64 {
    const TASK: usize = 1 << 15;
    let mut gains = vec![0.0; q.len().div_ceil(TASK)];
    let tasks = q.chunks_mut(TASK).zip(rho.chunks_mut(TASK)).zip(&mut gains).enumerate();
    threads::for_each(tasks.collect(), |(task, ((q, rho), gain))| {
        let parts = q.chunks_mut(PART).zip(rho.chunks_mut(PART)).enumerate();
        for (part, (q, rho)) in parts {
            *gain += vectorised(
                #[inline(always)]
                || refill_part(outflows, task * TASK + part * PART, is_amount, q, rho),
            );
        }
    });
    gains.into_iter().sum()
}

/// The cells that are refilled at once.
const PART: usize = 256;

#[inline(always)]
fn refill_part(
    outflows: &[(f64, &[f64])],
    first: usize,
    is_amount: bool,
    q: &mut [f64],
    rho: &mut [f64],
) -> f64 {
    let mut added = [0.0; PART];
    for (weight, outflow) in outflows {
        added.iter_mut().zip(&outflow[first..]).for_each(|(sum, it)| *sum += weight * it);
    }
    if is_amount {
        for ((q, rho), added) in q.iter_mut().zip(rho).zip(&added) {
            (*q, *rho) = (*q * (*rho / (*rho + added)), *rho + added);
        }
        return 0.0;
    }
    for ((q, rho), added) in q.iter().zip(rho).zip(&mut added) {
        (*rho, *added) = (*rho + *added, q * *added);
    }
    let mut sums = [0.0; 16];
    for gains in added.as_chunks::<16>().0 {
        sums.iter_mut().zip(gains).for_each(|(sum, gain)| *sum += gain);
    }
    sums.iter().sum()
}
