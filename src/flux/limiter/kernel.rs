//! What a limiter carries through the faces of a tile.

use pulp::Simd;

use super::network::{DIFFERENCES, Limiter, Padded, with_sizes};
use crate::core::Lanes;
use crate::flux::sweep::{FaceKernel, Strip, Sweep, Tile, face_courant};

/// A limiter, with its weights laid out for the kernel.
pub(crate) struct Clip<'a>(&'a Limiter, Padded);

impl<'a> Clip<'a> {
    pub(crate) fn new(limiter: &'a Limiter) -> Self {
        Self(limiter, limiter.padded())
    }
}

impl FaceKernel for Clip<'_> {
    fn reach(&self) -> usize {
        self.0.width() / 2
    }

    #[inline(always)]
    fn excess<S: Simd>(&self, simd: S, strip: &mut Strip, tile: &Tile, sweep: &Sweep) {
        strip.measure_room(simd, tile, sweep, self.reach());
        with_sizes!(self.0, |E, H| strip.clip::<S, E, H>(simd, tile, &self.1));
    }
}

impl Strip<'_> {
    /// Finds d, ρ' and C for a limiter. In H's place it leaves the room |U| (ρ − out)/out of the upwind cell.
    #[inline(always)]
    fn measure_room<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep, reach: usize) {
        let Self { q, rho, u, jumps, after, courant, excess, .. } = self;
        let (next, zero) = (tile.next, Lanes::all(simd, 0.0));
        for at in tile.places::<S>(reach + 1, reach) {
            jumps.set(at, q.get(simd, at + next) - q.get(simd, at));
        }
        if sweep.is_shear {
            for at in tile.places::<S>(1, 0) {
                courant.set(at, u.get(simd, at).abs());
                excess.set(at, zero.constant(1.0) - u.get(simd, at).abs());
            }
            return;
        }
        if sweep.is_line {
            // The flow compresses what it carries on its way to the face, which is to move less of it.
            for at in tile.places::<S>(2, 1) {
                let change = u.get(simd, at + next) - u.get(simd, at - next);
                after.set(at, u.get(simd, at) - u.get(simd, at) * change * 0.25);
                rho.set(at, zero.constant(1.0));
            }
            std::mem::swap(u, after);
        }
        for at in tile.places::<S>(1, 0) {
            let volumes @ [last, own, ahead] =
                [u.get(simd, at - next), u.get(simd, at), u.get(simd, at + next)];
            let masses = [rho.get(simd, at), rho.get(simd, at + next)];
            after.set(at, masses[0] - (own - last));
            courant.set(
                at,
                if sweep.is_line {
                    own.abs()
                } else {
                    face_courant(volumes, masses[0] + masses[1])
                },
            );
            let out = own.abs() + own.if_negative(ahead, zero - last).max(zero);
            let left = own.if_negative(masses[1], masses[0]) - out;
            excess.set(at, left * own.abs() / out.max(zero.constant(f64::MIN_POSITIVE)));
        }
    }

    /// Finds H for a limiter.
    #[inline(always)]
    fn clip<S: Simd, const E: usize, const H: usize>(
        &mut self,
        simd: S,
        tile: &Tile,
        weights: &Padded,
    ) {
        let (Self { u, jumps, courant, excess, .. }, zero) = (self, Lanes::all(simd, 0.0));
        let (next, middle) = (tile.next, E.div_ceil(2));
        for at in tile.places::<S>(1, 0) {
            let (u, courant) = (u.get(simd, at), courant.get(simd, at));
            // Against the axis all change sign, and so does the result, which |U| makes up for.
            let mut near = [jumps.get(simd, at); DIFFERENCES + 1];
            for j in 1..=middle {
                let (before, after) =
                    (jumps.get(simd, at - j * next), jumps.get(simd, at + j * next));
                near[middle - j] = u.if_negative(after, before);
                if j < middle {
                    near[middle + j] = u.if_negative(before, after);
                }
            }
            let face = weights.activate::<S, E, H>(&near, courant);
            let free = (zero.constant(1.0) - courant) * face.rise;
            let behind = near[middle - 1] * face.sign * excess.get(simd, at);
            let extra = (u.abs() * free.min(face.size)).min(behind).max(zero);
            excess.set(at, extra.mul_add(face.sign, u.abs() * near[middle] * -0.5));
        }
    }
}
