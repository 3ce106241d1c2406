//! Daru and Tenaud's one-step flux of order 7 within their monotonicity-preserving bounds, which ocean models use.

use pulp::Simd;

use super::reconstruction::curvature;
use crate::core::Lanes;
use crate::flux::sweep::{FaceKernel, Strip, Sweep, Tile};

pub(super) struct Osmp7;

impl Osmp7 {
    /// Multiply-adds of a sweep for each cell, with a comparison as one.
    pub(super) fn work(is_shear: bool) -> f64 {
        if is_shear { 60.0 } else { 70.0 }
    }
}

impl FaceKernel for Osmp7 {
    fn reach(&self) -> usize {
        3
    }

    fn keeps_signs(&self) -> bool {
        false
    }

    #[inline(always)]
    fn excess<S: Simd>(&self, simd: S, strip: &mut Strip, tile: &Tile, sweep: &Sweep) {
        strip.measure_room(simd, tile, sweep, self.reach());
        let (Strip { u, jumps, courant, excess, .. }, zero) = (strip, Lanes::all(simd, 0.0));
        for at in tile.places::<S>(1, 0) {
            let (u, c, room) = (u.get(simd, at), courant.get(simd, at), excess.get(simd, at));
            // The jumps in the direction of the flow. Against the axis all change sign, which |U| makes up for.
            let mut d = [jumps.get(simd, at); 6];
            for j in 1..=3 {
                let (before, after) =
                    (jumps.get(simd, at - j * tile.next), jumps.get(simd, at + j * tile.next));
                d[3 - j] = u.if_negative(after, before);
                if j < 3 {
                    d[3 + j] = u.if_negative(before, after);
                }
            }
            let (behind, across, differences) =
                (d[2], d[3], [d[2] - d[1], d[3] - d[2], d[4] - d[3]]);
            // Newton's form, whose differences take a cell upwind and then one downwind, in turn.
            let mut factor = (zero.constant(1.0) - c) * 0.5;
            let mut rise = factor * across;
            for (order, node) in [(1usize, -1.0), (2, 2.0), (3, -2.0), (4, 3.0), (5, -3.0)] {
                for k in 0..6 - order {
                    d[k] = d[k + 1] - d[k];
                }
                factor = factor * (zero.constant(node) - c) * (1.0 / (order + 2) as f64);
                rise = factor.mul_add(d[3 - order.div_ceil(2)], rise);
            }
            let (speed, far) = (u.abs(), room * behind);
            let (next, median) = (
                speed * across,
                speed * (across - curvature(differences[1], differences[2])) * 0.5,
            );
            let curved = room * (behind + curvature(differences[1], differences[0])) * 0.5;
            let least = next.min(median).min(zero).max(far.min(curved).min(zero));
            let most = next.max(median).max(zero).min(far.max(curved).max(zero));
            excess.set(at, (speed * rise).max(least).min(most) - next * 0.5);
        }
    }
}
