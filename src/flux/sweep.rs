//! One sweep along one axis, in any flow.

use pulp::Simd;

use super::table::{ANY, Face, Table};
use super::tiles::{Along, Scratch, Task, Tile};
use crate::kernels::InLanes;
use crate::problem::Blend;

pub(super) struct Sweep<'a> {
    pub table: &'a Table,
    pub along: Along,
    pub damps: bool,
    /// On a line ρ stays 1, which makes the equation q_t + (u q)_x = 0.
    pub is_line: bool,
    pub volumes: &'a Blend,
    pub q: &'a [f64],
    pub rho: &'a [f64],
}

impl Sweep<'_> {
    /// Sets q' and ρ'.
    pub(super) fn run(&self, outputs: [&mut [f64]; 2]) {
        self.along.share(outputs, |task| (self, task).run());
    }
}

/// The values on a tile.
struct Strip<'a> {
    q: &'a mut Scratch,
    rho: &'a mut Scratch,
    u: &'a mut Scratch,
    jumps: &'a mut Scratch,
    /// ρ'.
    after: &'a mut Scratch,
    courant: &'a mut Scratch,
    /// H.
    excess: &'a mut Scratch,
    /// For each j from 1, what a face gives to the faces j before it and j after it.
    shares: &'a mut [[Scratch; 2]],
}

impl InLanes for (&Sweep<'_>, Task<'_, 2>) {
    type Output = ();

    #[inline(always)]
    fn compute<S: Simd>(self, simd: S) {
        let (sweep, Task { tiles, outputs: [next_q, next_rho], bench }) = self;
        let [q, rho, u, jumps, after, courant, excess, rest @ ..] = bench;
        let (reach, powers) = (sweep.table.reach(), sweep.table.shape()[1]);
        let shares = &mut rest.as_chunks_mut().0[..reach];
        let mut strip = Strip { q, rho, u, jumps, after, courant, excess, shares };
        for tile in tiles {
            tile.gather_cells(sweep.q, reach + 2, strip.q);
            tile.gather_cells(sweep.rho, reach + 2, strip.rho);
            tile.gather_faces(sweep.volumes, reach + 2, strip.u);
            strip.prepare(simd, tile, sweep);
            match powers {
                3 => strip.weigh::<S, 3>(simd, tile, sweep.table),
                4 => strip.weigh::<S, 4>(simd, tile, sweep.table),
                _ => strip.weigh::<S, ANY>(simd, tile, sweep.table),
            }
            strip.update(simd, tile, sweep);
            tile.scatter(strip.q, next_q);
            tile.scatter(strip.after, next_rho);
        }
    }
}

// Several short loops are quicker than one long one, since the processor can overlap their turns.
impl Strip<'_> {
    /// Finds d, ρ', C, and the part of H that no table has a say in.
    #[inline(always)]
    fn prepare<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep) {
        let Self { q, rho, u, jumps, after, courant, excess, .. } = self;
        let (next, reach, &Sweep { damps, is_line, .. }) = (tile.next, sweep.table.reach(), sweep);
        for at in tile.places::<S>(reach + 1, reach) {
            let volumes = [u.get(simd, at - next), u.get(simd, at), u.get(simd, at + next)];
            let (own, before) = (q.get(simd, at), rho.get(simd, at));
            let jump = q.get(simd, at + next) - own;
            jumps.set(at, jump);
            let mut sum = jump * Face::drag(volumes, damps) * -1.0;
            if is_line {
                // The flow compresses what it carries on its way to the face.
                sum = sum - volumes[1] * (volumes[2] - volumes[0]) * (own + jump * 0.5) * 0.25;
                after.set(at, before);
                courant.set(at, volumes[1].abs());
            } else {
                after.set(at, before - (volumes[1] - volumes[0]));
                courant.set(at, Face::courant(volumes, before + rho.get(simd, at + next)));
            }
            excess.set(at, sum);
        }
    }

    /// Adds the rest of H.
    #[inline(always)]
    fn weigh<S: Simd, const POWERS: usize>(&mut self, simd: S, tile: &Tile, table: &Table) {
        let Self { u, jumps, courant, excess, shares, .. } = self;
        let (next, reach) = (tile.next, table.reach());
        for at in tile.places::<S>(reach + 1, reach) {
            let (face, jump) =
                (Face::new(u.get(simd, at), courant.get(simd, at)), jumps.get(simd, at));
            let [half, _] = table.half_weights::<S, POWERS>(&face, 0);
            let mut sum = (half + half).mul_add(jump, excess.get(simd, at));
            for (j, [to_earlier, to_later]) in (1..).zip(shares.iter_mut()) {
                let [ahead, behind] = table.half_weights::<S, POWERS>(&face, j);
                sum = ahead.mul_add(jumps.get(simd, at + j * next), sum);
                sum = behind.mul_add(jumps.get(simd, at.wrapping_sub(j * next)), sum);
                to_earlier.set(at, ahead * jump);
                to_later.set(at, behind * jump);
            }
            excess.set(at, sum);
        }
        for at in tile.places::<S>(1, 0) {
            let mut sum = excess.get(simd, at);
            for (j, [to_earlier, to_later]) in (1..).zip(shares.iter()) {
                sum =
                    sum + (to_earlier.get(simd, at + j * next) + to_later.get(simd, at - j * next));
            }
            excess.set(at, sum);
        }
    }

    /// Finds q' as a change of q, so that a constant keeps every bit.
    #[inline(always)]
    fn update<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep) {
        let (Self { q, u, jumps, after, excess, .. }, is_line) = (self, sweep.is_line);
        for at in tile.places::<S>(0, 0) {
            let (own, last) = (q.get(simd, at), at - tile.next);
            let (right, left) = (u.get(simd, at), u.get(simd, last));
            let carried = right.mul_add(jumps.get(simd, at), left * jumps.get(simd, last));
            let loss =
                carried.mul_add(own.constant(0.5), excess.get(simd, at) - excess.get(simd, last));
            let change = if is_line {
                (right - left).mul_add(own, loss)
            } else {
                loss / after.get(simd, at)
            };
            q.set(at, own - change);
        }
    }
}
