//! One sweep along one axis, in any flow.

use pulp::Simd;

use super::tiles::{AxisLayout, Portion, Scratch, Tile};
use crate::core::{InLanes, Lanes};
use crate::flux::geometry::WeightedFlow;

/// A face rule, as a sweep runs it on the CPU.
pub(crate) trait FaceKernel: Sync {
    /// The furthest jump that a face weighs.
    fn reach(&self) -> usize;

    /// Fills in a strip's `jumps`, `after` and `excess` from its `q`, `rho` and `u`. Mark it
    /// `#[inline(always)]`, or it is compiled without the vector instructions.
    fn excess<S: Simd>(&self, simd: S, strip: &mut Strip, tile: &Tile, sweep: &Sweep);
}

pub(crate) struct Sweep<'a> {
    pub along: AxisLayout,
    pub damps: bool,
    /// On a line ρ stays 1, which makes the equation q_t + (u q)_x = 0.
    pub is_line: bool,
    /// If each line has one speed, ρ stays 1 too.
    pub is_shear: bool,
    pub volumes: &'a WeightedFlow,
    pub q: &'a [f64],
    pub rho: &'a [f64],
}

impl Sweep<'_> {
    /// Sets q', and ρ' unless that stays 1.
    pub(crate) fn run(&self, kernel: &impl FaceKernel, outputs: [&mut [f64]; 2]) {
        self.along.share(outputs, |task| (self, kernel, task).run());
    }

    pub(crate) fn compresses(&self) -> bool {
        !self.is_line && !self.is_shear
    }
}

/// The values on a tile. Several short loops over them are quicker than one long one, since the
/// processor can overlap their turns.
pub(crate) struct Strip<'a> {
    pub q: &'a mut Scratch,
    pub rho: &'a mut Scratch,
    pub u: &'a mut Scratch,
    pub jumps: &'a mut Scratch,
    /// ρ'.
    pub after: &'a mut Scratch,
    pub courant: &'a mut Scratch,
    /// H.
    pub excess: &'a mut Scratch,
    /// For each j from 1, what a face gives to the faces j before it and j after it.
    pub shares: &'a mut [[Scratch; 2]],
}

impl<K: FaceKernel> InLanes for (&Sweep<'_>, &K, Portion<'_, 2>) {
    type Output = ();

    #[inline(always)]
    fn compute<S: Simd>(self, simd: S) {
        let (sweep, kernel, Portion { tiles, outputs: [next_q, next_rho], workspace }) = self;
        let [q, rho, u, jumps, after, courant, excess, rest @ ..] = workspace;
        let (reach, halo) = (kernel.reach(), kernel.reach() + 2);
        let shares = &mut rest.as_chunks_mut().0[..reach];
        let mut strip = Strip { q, rho, u, jumps, after, courant, excess, shares };
        for tile in tiles {
            tile.gather_cells(sweep.q, halo, strip.q);
            tile.gather_faces(sweep.volumes, halo, strip.u);
            if sweep.compresses() {
                tile.gather_cells(sweep.rho, halo, strip.rho);
            }
            kernel.excess(simd, &mut strip, tile, sweep);
            strip.update(simd, tile, sweep);
            tile.scatter(strip.q, next_q);
            if sweep.compresses() {
                tile.scatter(strip.after, next_rho);
            }
        }
    }
}

impl Strip<'_> {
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

/// A face's Courant number: |U| over the mean of ρ and ρ' on both sides. `masses` is the sum of the two ρ.
#[inline(always)]
pub(crate) fn face_courant<S: Simd>(
    [before, u, after]: [Lanes<S>; 3],
    masses: Lanes<S>,
) -> Lanes<S> {
    (u.abs() + u.abs()) / (before - after).mul_add(u.constant(0.5), masses)
}
