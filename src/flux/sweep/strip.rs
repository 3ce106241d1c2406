//! One sweep along one axis, in any flow.

use pulp::Simd;

use super::tiles::{Along, Portion, Scratch, Tile};
use crate::core::kernels::{InLanes, Lanes};
use crate::flux::geometry::Blend;
use crate::flux::limiter::{BENDS, Padded, with_sizes};
use crate::flux::rule::Rule;
use crate::flux::table::{ANY, Face, Table};

pub(crate) struct Sweep<'a> {
    pub rule: &'a Rule,
    pub along: Along,
    pub damps: bool,
    /// On a line ρ stays 1, which makes the equation q_t + (u q)_x = 0.
    pub is_line: bool,
    /// If each line has one speed, ρ stays 1 too.
    pub is_shear: bool,
    pub volumes: &'a Blend,
    pub q: &'a [f64],
    pub rho: &'a [f64],
}

impl Sweep<'_> {
    /// Sets q', and ρ' unless that stays 1.
    pub(crate) fn run(&self, outputs: [&mut [f64]; 2]) {
        self.along.share(outputs, |task| (self, task).run());
    }

    pub(crate) fn compresses(&self) -> bool {
        !self.is_line && !self.is_shear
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

impl InLanes for (&Sweep<'_>, Portion<'_, 2>) {
    type Output = ();

    #[inline(always)]
    fn compute<S: Simd>(self, simd: S) {
        let (sweep, Portion { tiles, outputs: [next_q, next_rho], bench }) = self;
        let [q, rho, u, jumps, after, courant, excess, rest @ ..] = bench;
        let (reach, halo) = (sweep.rule.reach(), sweep.rule.reach() + 2);
        let weights =
            if let Rule::Limiter(limiter) = sweep.rule { Some(limiter.padded()) } else { None };
        let shares = &mut rest.as_chunks_mut().0[..reach];
        let mut strip = Strip { q, rho, u, jumps, after, courant, excess, shares };
        for tile in tiles {
            tile.gather_cells(sweep.q, halo, strip.q);
            tile.gather_faces(sweep.volumes, halo, strip.u);
            if sweep.compresses() {
                tile.gather_cells(sweep.rho, halo, strip.rho);
            }
            match (sweep.rule, &weights) {
                (Rule::Table(table), _) => {
                    strip.prepare(simd, tile, sweep);
                    match table.shape()[1] {
                        3 => strip.weigh::<S, 3>(simd, tile, table),
                        4 => strip.weigh::<S, 4>(simd, tile, table),
                        _ => strip.weigh::<S, ANY>(simd, tile, table),
                    }
                }
                (Rule::Limiter(limiter), weights) => {
                    strip.measure_room(simd, tile, sweep);
                    if let Some(weights) = weights {
                        with_sizes!(limiter, |E, H| strip.clip::<S, E, H>(simd, tile, weights));
                    }
                }
            }
            strip.update(simd, tile, sweep);
            tile.scatter(strip.q, next_q);
            if sweep.compresses() {
                tile.scatter(strip.after, next_rho);
            }
        }
    }
}

// Several short loops are quicker than one long one, since the processor can overlap their turns.
impl Strip<'_> {
    /// Finds d, ρ', C, and the part of H that no table has a say in.
    #[inline(always)]
    fn prepare<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep) {
        let Self { q, rho, u, jumps, after, courant, excess, .. } = self;
        let (next, reach, &Sweep { damps, is_line, .. }) = (tile.next, sweep.rule.reach(), sweep);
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

    /// Finds d, ρ' and C for a limiter. In H's place it leaves the room |U| (ρ − out)/out of the upwind cell.
    #[inline(always)]
    fn measure_room<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep) {
        let Self { q, rho, u, jumps, after, courant, excess, .. } = self;
        let (next, reach, zero) = (tile.next, sweep.rule.reach(), Lanes::all(simd, 0.0));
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
                    Face::courant(volumes, masses[0] + masses[1])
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
            let mut near = [jumps.get(simd, at); BENDS + 1];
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

    /// Finds q' as a change of q, so that a constant keeps every bit.
    #[inline(always)]
    fn update<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep) {
        let (Self { q, u, jumps, after, excess, .. }, is_line) = (self, sweep.is_line);
        let compresses = sweep.compresses();
        for at in tile.places::<S>(0, 0) {
            let (own, last) = (q.get(simd, at), at - tile.next);
            let (right, left) = (u.get(simd, at), u.get(simd, last));
            let carried = right.mul_add(jumps.get(simd, at), left * jumps.get(simd, last));
            let loss =
                carried.mul_add(own.constant(0.5), excess.get(simd, at) - excess.get(simd, last));
            let change = match compresses {
                true => loss / after.get(simd, at),
                false if is_line => (right - left).mul_add(own, loss),
                false => loss,
            };
            q.set(at, own - change);
        }
    }
}
