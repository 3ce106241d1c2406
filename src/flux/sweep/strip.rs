//! One sweep along one axis, in any flow.

use pulp::Simd;

use super::tiles::{AxisLayout, Portion, Scratch, Tile};
use crate::core::{InLanes, Lanes};
use crate::flux::geometry::WeightedFlow;

/// A face rule, as a sweep runs it on the CPU.
pub(crate) trait FaceKernel: Sync {
    /// The furthest jump that a face weighs.
    fn reach(&self) -> usize;

    /// Whether a field of one sign keeps it, which rounding must then not undo.
    fn keeps_signs(&self) -> bool;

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
    /// Whether the flow piles the field up, so that a limiter must keep Σρ|q| from growing.
    pub piles: bool,
    pub cells: Option<SweptCells<'a>>,
    pub volumes: &'a WeightedFlow,
    /// ν t/h², for the time t in which the volumes flow. With `cells` it is ν t, which their conductances multiply.
    pub diffusion: f64,
    pub q: &'a [f64],
    pub rho: &'a [f64],
}

/// The volumes of [`Cells`](crate::flux::geometry::Cells), and their conductances along the sweep.
///
/// A kernel reads no jump across a face that is not inner. So whatever crosses an open edge, in either direction, has
/// the wet cell's value, until [`exchange`](super::exchange) gives the inflow its own.
#[derive(Clone, Copy)]
pub(crate) struct SweptCells<'a> {
    pub volumes: &'a [f64],
    pub conductances: &'a [f64],
}

impl Sweep<'_> {
    /// Sets q', and ρ' unless that stays 1. A cell that is not wet may be left out, so the outputs must have its values.
    pub(crate) fn run(&self, kernel: &impl FaceKernel, outputs: [&mut [f64]; 2]) {
        self.along.share(outputs, |task| (self, kernel, task).run());
    }

    /// Whether the sweep changes the pseudo-density ρ, which otherwise stays 1.
    pub(crate) fn changes_density(&self) -> bool {
        !self.is_line && !self.is_shear
    }
}

/// The values on a tile. Several short loops over them are quicker than one long one, since the
/// processor can overlap their turns.
pub(crate) struct Strip<'a> {
    pub q: &'a mut Scratch,
    pub rho: &'a mut Scratch,
    pub u: &'a mut Scratch,
    /// V and the conductances, if the cells are not all equal.
    pub sizes: &'a mut Scratch,
    pub conductances: &'a mut Scratch,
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
        let [q, rho, u, sizes, conductances, jumps, after, courant, excess, rest @ ..] = workspace;
        let (reach, halo) = (kernel.reach(), kernel.reach() + 2);
        let shares = &mut rest.as_chunks_mut().0[..reach];
        let mut strip =
            Strip { q, rho, u, sizes, conductances, jumps, after, courant, excess, shares };
        for tile in tiles {
            let Some(tile) = &sweep.cells.map_or(Some(*tile), |it| tile.trimmed(it.volumes)) else {
                continue;
            };
            tile.gather_cells(sweep.q, halo, strip.q);
            tile.gather_faces(sweep.volumes, halo, strip.u);
            if sweep.changes_density() {
                tile.gather_cells(sweep.rho, halo, strip.rho);
            }
            if let Some(cells) = sweep.cells {
                tile.gather_cells(cells.volumes, halo, strip.sizes);
                if sweep.diffusion > 0.0 {
                    tile.gather_at_faces(cells.conductances, 1, strip.conductances);
                }
            }
            kernel.excess(simd, &mut strip, tile, sweep);
            if kernel.keeps_signs() && sweep.piles {
                strip.update_within_signs(simd, tile, sweep);
            } else {
                strip.update(simd, tile, sweep);
            }
            tile.scatter(strip.q, next_q);
            if sweep.changes_density() {
                tile.scatter(strip.after, next_rho);
            }
        }
    }
}

impl Strip<'_> {
    /// [Updates](Self::update) q, and clamps it at 0 where a cell and its two neighbours had one sign and rounding
    /// would give the other.
    #[inline(always)]
    fn update_within_signs<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep) {
        let (zero, endless) = (Lanes::all(simd, 0.0), Lanes::all(simd, f64::INFINITY));
        // The memory of ρ and of C is free by now, and takes the lower and the upper bound.
        for at in tile.places::<S>(0, 0) {
            let [a, b, c] = [
                self.q.get(simd, at - tile.next),
                self.q.get(simd, at),
                self.q.get(simd, at + tile.next),
            ];
            self.rho.set(at, a.min(b).min(c).if_negative(zero - endless, zero));
            self.courant.set(at, (zero - a.max(b).max(c)).if_negative(endless, zero));
        }
        self.update(simd, tile, sweep);
        for at in tile.places::<S>(0, 0) {
            self.q.set(
                at,
                self.q.get(simd, at).max(self.rho.get(simd, at)).min(self.courant.get(simd, at)),
            );
        }
    }

    /// Finds q' as a change of q, so that a constant keeps every bit.
    #[inline(always)]
    fn update<S: Simd>(&mut self, simd: S, tile: &Tile, sweep: &Sweep) {
        let (Self { q, u, jumps, after, excess, .. }, is_line) = (self, sweep.is_line);
        let changes_density = sweep.changes_density();
        for at in tile.places::<S>(0, 0) {
            let (own, last) = (q.get(simd, at), at - tile.next);
            let (right, left) = (u.get(simd, at), u.get(simd, last));
            let carried = right.mul_add(jumps.get(simd, at), left * jumps.get(simd, last));
            let loss =
                carried.mul_add(own.constant(0.5), excess.get(simd, at) - excess.get(simd, last));
            let change = if changes_density {
                loss / after.get(simd, at)
            } else if is_line {
                (right - left).mul_add(own, loss)
            } else {
                loss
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

/// `value` at an inner face, and 0 at any other. `sizes` are the V of its two cells.
#[inline(always)]
pub(crate) fn if_inner<S: Simd>(sizes: [Lanes<S>; 2], value: Lanes<S>) -> Lanes<S> {
    let zero = value.constant(0.0);
    (zero - sizes[0].min(sizes[1])).if_negative(value, zero)
}

/// The [`face_courant`] between cells of these `sizes`: it has the factor (V_i + V_{i+1})²/(4 V_i V_{i+1}), without
/// which a table grows where volumes alternate.
#[inline(always)]
pub(crate) fn uneven_courant<S: Simd>(
    [before, u, after]: [Lanes<S>; 3],
    masses: Lanes<S>,
    sizes: [Lanes<S>; 2],
) -> Lanes<S> {
    let (sum, mean) = (sizes[0] + sizes[1], masses + masses + (before - after));
    if_inner(sizes, u.abs() * sum * sum / (mean * sizes[0] * sizes[1]))
}
