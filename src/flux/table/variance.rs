//! A check, in floating point, of how much a step in a given flow can raise Σρq², whatever q is.
//!
//! With H = K d, a sweep changes that sum on a line by dᵀQd, where Q = K + Kᵀ + Bᵀ diag(1/ρ') B and
//! (Bd)_i = (U_i d_i + U_{i−1} d_{i−1})/2 + H_i − H_{i−1}. If τI − Q has a Cholesky factorisation, the
//! change is at most τ Σd², which with ρ ≥ 1/2 is at most 8τ Σρq².

use pulp::Simd;

use super::weights::{ANY, Face, Table};
use crate::core::{InLanes, Lanes, MOST_LANES, threads};
use crate::flux::geometry::{Physics, WeightedFlow};
use crate::flux::sweep::{AxisLayout, Move, face_courant, moves};

/// The values of τ that are tried. The first stands for 0.
const TOLERANCES: [f64; 8] = [1e-12, 1e-9, 1e-8, 1e-7, 3e-7, 1e-6, 3e-6, 1e-5];

/// A bound on the share by which a step raises Σρq², which is infinite if none is found. The step
/// moves the volumes `now`, after one that moved `before`. Either is empty at that end of a run.
pub(crate) fn variance_gain(
    table: &Table,
    physics: &Physics,
    before: &WeightedFlow,
    now: &WeightedFlow,
) -> f64 {
    let domain = &physics.domain;
    let mut rho = vec![1.0; domain.cells()];
    let compress = |rho: &mut [f64], axis: usize, volumes: &WeightedFlow| {
        domain.for_each_pair(axis, |cell, last| {
            rho[cell] -= volumes.at(axis, cell) - volumes.at(axis, last);
        });
    };
    compress(&mut rho, 0, &before.times(-0.5));
    let gains = moves(domain.dimensions(), false, false).into_iter().map(|part| {
        let (axis, volumes) = match part {
            Move::Join => (0, before.times(0.5).plus(0.5, now)),
            Move::Sweep(axis, share) if !now.0.is_empty() => (axis, now.times(share)),
            Move::Sweep(..) | Move::Diffuse(_) | Move::Refill => return 0.0,
        };
        let (along, starts) =
            (AxisLayout::new(domain, axis), domain.starts(axis).collect::<Vec<_>>());
        let check = |&starts: &&[usize]| {
            Check { table, along, damps: physics.damps, volumes: &volumes, rho: &rho, starts }.run()
        };
        let groups: Vec<_> = starts.chunks(4 * MOST_LANES).collect();
        let worst = threads::map(&groups, usize::MAX, check).into_iter().max().unwrap_or(0);
        compress(&mut rho, axis, &volumes);
        if worst == 0 { 0.0 } else { 8.0 * TOLERANCES.get(worst).unwrap_or(&f64::INFINITY) }
    });
    gains.fold(
        0.0,
        |total, gain| if gain > 0.0 { (1.0 + total) * (1.0 + gain) - 1.0 } else { total },
    )
}

/// The check of some lines, each in a lane.
struct Check<'a> {
    table: &'a Table,
    along: AxisLayout,
    damps: bool,
    volumes: &'a WeightedFlow,
    rho: &'a [f64],
    starts: &'a [usize],
}

impl InLanes for Check<'_> {
    /// How many of the tolerances some line fails.
    type Output = usize;

    #[inline(always)]
    fn compute<S: Simd>(self, simd: S) -> usize {
        let (AxisLayout { axis, line, stride }, zero) = (self.along, Lanes::all(simd, 0.0));
        let (mut u, mut rho) = (vec![zero; line.cycle()], vec![zero; line.cycle()]);
        let mut matrix = Cyclic::new(line.cycle(), 2 * self.table.reach() + 1, zero);
        let mut failed = 0;
        for starts in self.starts.chunks(Lanes::<S>::COUNT) {
            let (mut volumes, mut masses) = ([0.0; MOST_LANES], [1.0; MOST_LANES]);
            for place in 0..line.cycle() {
                let ((face, sign), cell) = (line.face(place as isize), line.cell(place as isize));
                for (lane, start) in starts.iter().enumerate() {
                    volumes[lane] = sign * self.volumes.at(axis, start + face * stride);
                    masses[lane] = self.rho[start + cell * stride];
                }
                (u[place], rho[place]) =
                    (Lanes::load(simd, &volumes, 0), Lanes::load(simd, &masses, 0));
            }
            while let Some(&tolerance) = TOLERANCES.get(failed) {
                matrix.reset(tolerance);
                self.assemble(&u, &rho, &mut matrix);
                if matrix.is_positive() {
                    break;
                }
                failed += 1;
            }
        }
        failed
    }
}

impl Check<'_> {
    #[inline(always)]
    fn assemble<S: Simd>(&self, u: &[Lanes<S>], rho: &[Lanes<S>], matrix: &mut Cyclic<S>) {
        let (count, reach, zero) = (u.len(), self.table.reach(), u[0].constant(0.0));
        // Entry i + j + reach + 1 is the place i + j, wrapped round.
        let places: Vec<usize> =
            (0..count + 2 * reach + 2).map(|k| (k + (reach + 1) * (count - 1)) % count).collect();
        // Row i of K has the columns i − reach to i + reach.
        let columns = 2 * reach + 1;
        let mut k = vec![zero; count * columns];
        for i in 0..count {
            let (last, next) = (places[i + reach], places[i + reach + 2]);
            let volumes = [u[last], u[i], u[next]];
            let face = Face::new(u[i], face_courant(volumes, rho[i] + rho[next]));
            k[i * columns + reach] = k[i * columns + reach] - Face::drag(volumes, self.damps);
            for column in 0..columns {
                let halves = self.table.half_weights::<S, ANY>(&face, column.abs_diff(reach));
                let half = halves[usize::from(column < reach)];
                for row in [i, places[i + columns - column]] {
                    k[row * columns + column] = k[row * columns + column] + half;
                }
            }
        }
        let mut b = vec![zero; columns + 1];
        for i in 0..count {
            // Row i of B starts one column earlier.
            let (last, near) = (places[i + reach], &places[i..=i + columns]);
            b[0] = zero;
            b[1..].copy_from_slice(&k[i * columns..][..columns]);
            for column in 0..columns {
                matrix.subtract_pair(i, near[column + 1], k[i * columns + column]);
                b[column] = b[column] - k[last * columns + column];
            }
            (b[reach], b[reach + 1]) = (b[reach] + u[last] * 0.5, b[reach + 1] + u[i] * 0.5);
            let inverse = zero.constant(1.0) / (rho[i] - (u[i] - u[last]));
            for first in 0..=columns {
                let scaled = b[first] * inverse;
                matrix.subtract_pair(near[first], near[first], scaled * b[first] * 0.5);
                for second in 0..first {
                    matrix.subtract_pair(near[first], near[second], scaled * b[second]);
                }
            }
        }
    }
}

/// A symmetric matrix whose band wraps round. In the order 0, n − 1, 1, n − 2, … it has a plain band
/// of twice the width.
struct Cyclic<S: Simd> {
    /// Each column from its diagonal down.
    entries: Vec<Lanes<S>>,
    order: Vec<usize>,
    band: usize,
}

impl<S: Simd> Cyclic<S> {
    #[inline(always)]
    fn new(count: usize, reach: usize, zero: Lanes<S>) -> Self {
        let (order, band) = ((0..count).map(|i| (2 * i).min(2 * (count - i) - 1)), 2 * reach + 1);
        Self { entries: vec![zero; (count + band) * band], order: order.collect(), band }
    }

    #[inline(always)]
    fn reset(&mut self, diagonal: f64) {
        let zero = self.entries[0].constant(0.0);
        for column in self.entries.chunks_mut(self.band) {
            column.fill(zero);
            column[0] = zero.constant(diagonal);
        }
    }

    /// Subtracts a value at (a, b) and at (b, a).
    #[inline(always)]
    fn subtract_pair(&mut self, a: usize, b: usize, value: Lanes<S>) {
        let (a, b) = (self.order[a], self.order[b]);
        let entry = &mut self.entries[a.min(b) * self.band + a.abs_diff(b)];
        *entry = *entry - if a == b { value + value } else { value };
    }

    /// Whether the matrix is positive definite in every lane. This overwrites the matrix with its factors.
    #[inline(always)]
    fn is_positive(&mut self) -> bool {
        let mut pivots = [1.0; MOST_LANES];
        for number in 0..self.order.len() {
            let (column, later) = self.entries[number * self.band..].split_at_mut(self.band);
            column[0].store(&mut pivots, 0);
            if !pivots.iter().all(|&pivot| pivot > 0.0) {
                return false;
            }
            let inverse = column[0].constant(-1.0) / column[0];
            for (offset, other) in (1..self.band).zip(later.chunks_mut(self.band)) {
                let factor = column[offset] * inverse;
                for (entry, &below) in other.iter_mut().zip(&column[offset..]) {
                    *entry = factor.mul_add(below, *entry);
                }
            }
        }
        true
    }
}
