//! What a table carries through the faces of a tile.

use pulp::Simd;

use super::weights::{ANY, Face, Table};
use crate::flux::sweep::{FaceKernel, Strip, Sweep, Tile, face_courant};

impl FaceKernel for Table {
    fn reach(&self) -> usize {
        self.reach()
    }

    fn keeps_signs(&self) -> bool {
        false
    }

    #[inline(always)]
    fn excess<S: Simd>(&self, simd: S, strip: &mut Strip, tile: &Tile, sweep: &Sweep) {
        strip.prepare(simd, tile, sweep, self.reach());
        match self.shape()[1] {
            3 => strip.weigh::<S, 3>(simd, tile, self),
            4 => strip.weigh::<S, 4>(simd, tile, self),
            _ => strip.weigh::<S, ANY>(simd, tile, self),
        }
    }
}

impl Strip<'_> {
    /// Finds d, ρ', C, and the part of H that no table has a say in.
    #[inline(always)]
    fn prepare<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep, reach: usize) {
        let Self { q, rho, u, jumps, after, courant, excess, .. } = self;
        let (next, &Sweep { damps, is_line, .. }) = (tile.next, sweep);
        for at in tile.places::<S>(reach + 1, reach) {
            let volumes = [u.get(simd, at - next), u.get(simd, at), u.get(simd, at + next)];
            let own = q.get(simd, at);
            let jump = q.get(simd, at + next) - own;
            jumps.set(at, jump);
            let mut sum = jump * Face::drag(volumes, damps) * -1.0;
            if is_line {
                // The flow compresses what it carries on its way to the face.
                sum = sum - volumes[1] * (volumes[2] - volumes[0]) * (own + jump * 0.5) * 0.25;
                courant.set(at, volumes[1].abs());
            } else {
                let before = rho.get(simd, at);
                after.set(at, before - (volumes[1] - volumes[0]));
                courant.set(at, face_courant(volumes, before + rho.get(simd, at + next)));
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
}
