//! What a limiter carries through the faces of a tile.

use pulp::Simd;

use super::network::{DIFFERENCES, Limiter, PECLET, Padded, with_sizes};
use crate::core::Lanes;
use crate::flux::sweep::{FaceKernel, Strip, Sweep, Tile, face_courant, if_inner, uneven_courant};

/// A limiter, with its weights laid out for the kernel.
pub(crate) struct Clip<'a> {
    limiter: &'a Limiter,
    weights: Padded,
}

impl<'a> Clip<'a> {
    pub(crate) fn new(limiter: &'a Limiter) -> Self {
        Self { limiter, weights: limiter.padded() }
    }
}

impl FaceKernel for Clip<'_> {
    fn reach(&self) -> usize {
        self.limiter.width() / 2
    }

    fn keeps_signs(&self) -> bool {
        true
    }

    #[inline(always)]
    fn excess<S: Simd>(&self, simd: S, strip: &mut Strip, tile: &Tile, sweep: &Sweep) {
        strip.measure_room(simd, tile, sweep, self.reach());
        let diffusion =
            if sweep.diffusion > 0.0 && self.limiter.falls_back() { sweep.diffusion } else { 0.0 };
        with_sizes!(self.limiter, |E, H| strip.clip::<S, E, H>(
            simd,
            tile,
            &self.weights,
            diffusion,
            sweep
        ));
    }
}

impl Strip<'_> {
    /// Finds d, ρ' and C for a limiter. It sets `excess` to the room |U| (ρ − out)/out of the upwind cell, which the
    /// kernel then replaces with H.
    #[inline(always)]
    pub(crate) fn measure_room<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        sweep: &Sweep,
        reach: usize,
    ) {
        let Self { q, rho, u, sizes, jumps, after, courant, excess, .. } = self;
        let (next, zero) = (tile.next, Lanes::all(simd, 0.0));
        let is_uneven = sweep.cells.is_some();
        for at in tile.places::<S>(reach + 1, reach) {
            let mut jump = q.get(simd, at + next) - q.get(simd, at);
            if is_uneven {
                jump = if_inner([sizes.get(simd, at), sizes.get(simd, at + next)], jump);
            }
            jumps.set(at, jump);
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
                } else if is_uneven {
                    let sizes = [sizes.get(simd, at), sizes.get(simd, at + next)];
                    uneven_courant(volumes, masses[0] + masses[1], sizes)
                } else {
                    face_courant(volumes, masses[0] + masses[1])
                },
            );
            let out = own.abs() + own.if_negative(ahead, zero - last).max(zero);
            let left = own.if_negative(masses[1], masses[0]) - out;
            excess.set(at, left * own.abs() / out.max(zero.constant(f64::MIN_POSITIVE)));
        }
    }

    /// Finds H for a limiter, which falls back to order 5 under this `diffusion`. Where the flow piles the field up, no
    /// cell gives more than it holds, or gives what has the other sign, so that Σ|q| cannot grow.
    #[inline(always)]
    fn clip<S: Simd, const E: usize, const H: usize>(
        &mut self,
        simd: S,
        tile: &Tile,
        weights: &Padded,
        diffusion: f64,
        sweep: &Sweep,
    ) {
        let (piles, is_uneven) = (sweep.piles, sweep.cells.is_some());
        let (Self { q, u, conductances, jumps, courant, excess, .. }, zero) =
            (self, Lanes::all(simd, 0.0));
        let of_order_5 = Limiter::of_order_5();
        let (next, middle) = (tile.next, E.div_ceil(2));
        for at in tile.places::<S>(1, 0) {
            // Over land, and wherever the field is level, the network has nothing to do.
            if jumps.get(simd, at).abs().total() == 0.0 {
                excess.set(at, zero);
                continue;
            }
            let (u, courant) = (u.get(simd, at), courant.get(simd, at));
            // Against the axis all the jumps change sign, and so does the result, which |U| makes up for.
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
            let (one, mut rise, room) = (zero.constant(1.0), face.rise, excess.get(simd, at));
            if diffusion > 0.0 {
                let mut plain = zero;
                for row in of_order_5.iter().rev() {
                    plain = plain * courant;
                    for (k, &weight) in row.iter().enumerate() {
                        plain = face.inputs[E / 2 - 1 + k].mul_add(zero.constant(weight), plain);
                    }
                }
                let mut mixed = zero.constant(PECLET * diffusion);
                if is_uneven {
                    mixed = (mixed * conductances.get(simd, at)).max(zero.constant(1e-200));
                }
                let share = (zero.constant(2.0) - u.abs() / mixed).max(zero).min(one);
                rise = share.mul_add(face.size.mul_add(zero.constant(0.5), plain) - rise, rise);
            }
            let mut most = near[middle - 1] * face.sign * room;
            if piles {
                let held =
                    u.if_negative(zero - q.get(simd, at + next), q.get(simd, at)) * face.sign;
                most = most.min(held.abs() * held.if_negative(u.abs(), room));
            }
            let extra = (u.abs() * ((one - courant) * rise).min(face.size)).min(most).max(zero);
            excess.set(at, extra.mul_add(face.sign, u.abs() * near[middle] * -0.5));
        }
    }
}
