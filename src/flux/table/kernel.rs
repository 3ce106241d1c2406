//! What a table carries through the faces of a tile.

use pulp::Simd;

use super::weights::{ANY, Face, Table};
use crate::flux::sweep::{FaceKernel, Strip, Sweep, Tile, face_courant, if_inner, uneven_courant};

impl FaceKernel for Table {
    fn reach(&self) -> usize {
        self.reach()
    }

    fn keeps_signs(&self) -> bool {
        false
    }

    #[inline(always)]
    fn excess<S: Simd>(&self, simd: S, strip: &mut Strip, tile: &Tile, sweep: &Sweep) {
        if sweep.cells.is_some() {
            strip.prepare_uneven(simd, tile, sweep, self.reach());
            return match self.shape()[1] {
                3 => strip.weigh::<S, 3, true>(simd, tile, self),
                _ => strip.weigh::<S, ANY, true>(simd, tile, self),
            };
        }
        strip.prepare(simd, tile, sweep, self.reach());
        match self.shape()[1] {
            3 => strip.weigh::<S, 3, false>(simd, tile, self),
            4 => strip.weigh::<S, 4, false>(simd, tile, self),
            _ => strip.weigh::<S, ANY, false>(simd, tile, self),
        }
    }
}

impl Strip<'_> {
    /// Finds d, ρ', C, and the part of H that does not depend on the table.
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

    /// [Prepares](Self::prepare) cells that have their own volumes. A table needs no conductances, so their memory is
    /// set to 1 at an inner face and 0 at any other.
    #[inline(always)]
    fn prepare_uneven<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep, reach: usize) {
        let Self { q, rho, u, sizes, conductances: inner, jumps, after, courant, excess, .. } =
            self;
        let next = tile.next;
        for at in tile.places::<S>(reach + 1, reach) {
            let volumes = [u.get(simd, at - next), u.get(simd, at), u.get(simd, at + next)];
            let (sizes, before) =
                ([sizes.get(simd, at), sizes.get(simd, at + next)], rho.get(simd, at));
            let jump = q.get(simd, at + next) - q.get(simd, at);
            jumps.set(at, if_inner(sizes, jump));
            inner.set(at, if_inner(sizes, jump.constant(1.0)));
            after.set(at, before - (volumes[1] - volumes[0]));
            courant.set(at, uneven_courant(volumes, before + rho.get(simd, at + next), sizes));
            let drag = Face::uneven_drag(volumes, sizes, sweep.damps);
            excess.set(at, if_inner(sizes, jump * drag * -1.0));
        }
    }

    /// Adds the rest of H. With `CUTS`, two faces share a weight only if they and all between them are inner.
    #[inline(always)]
    fn weigh<S: Simd, const POWERS: usize, const CUTS: bool>(
        &mut self,
        simd: S,
        tile: &Tile,
        table: &Table,
    ) {
        let Self { u, conductances: inner, jumps, courant, excess, shares, .. } = self;
        let (next, reach) = (tile.next, table.reach());
        for at in tile.places::<S>(reach + 1, reach) {
            let (face, jump) =
                (Face::new(u.get(simd, at), courant.get(simd, at)), jumps.get(simd, at));
            let [half, _] = table.half_weights::<S, POWERS>(&face, 0);
            let mut sum = (half + half).mul_add(jump, excess.get(simd, at));
            let [mut to_next, mut to_last] = [inner.get(simd, at); 2];
            for (j, [to_earlier, to_later]) in (1..).zip(shares.iter_mut()) {
                let [ahead, behind] = table.half_weights::<S, POWERS>(&face, j);
                let (later, earlier) = (at + j * next, at.wrapping_sub(j * next));
                let mut near = [jumps.get(simd, later), jumps.get(simd, earlier), jump, jump];
                if CUTS {
                    to_next = to_next * inner.get(simd, later);
                    to_last = to_last * inner.get(simd, earlier);
                    near = [near[0] * to_next, near[1] * to_last, jump * to_last, jump * to_next];
                }
                sum = behind.mul_add(near[1], ahead.mul_add(near[0], sum));
                to_earlier.set(at, ahead * near[2]);
                to_later.set(at, behind * near[3]);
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
