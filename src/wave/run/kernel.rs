//! One pass over the rows of a slab, in the widest vector instructions that the processor has.
//!
//! A row is computed in whole registers. S is 0 beyond its last cell, so nothing arises there.

use std::ops::Range;

use pulp::Simd;

use super::layout::{Image, Layout, reflect_row};
use crate::core::{Real, lanes, load, store};

/// In three dimensions, the planes of so many bytes' worth of rows are swept together, so that they stay in the cache.
const BLOCK_BYTES: usize = 1 << 15;

/// Ahead of a front the field would fall into the subnormal numbers, whose arithmetic can be a hundred times slower. Adding
/// and subtracting one of these, for `f32` or `f64`, rounds it to 0 first. The field itself is scaled to about 1.
const TINY: [f64; 2] = [1e-15, 1e-200];

/// What a pass writes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Writes {
    /// r, from u and u⁻.
    Rate,
    /// u⁺ over u⁻, from u and r.
    Corrected,
    /// u⁺ over u⁻, from u alone.
    Plain,
}

/// 2σ = top (1 − Π_axes kept), where `kept` is 1 outside the sponge.
pub(super) struct Damping<T> {
    pub top: T,
    pub kept: [Vec<T>; 3],
}

#[derive(Clone, Copy)]
pub(super) struct Pass<'a, T> {
    pub writes: Writes,
    pub layout: &'a Layout,
    pub weights: &'a [T],
    pub squares: &'a [T],
    pub damping: Option<&'a Damping<T>>,
    pub u: &'a [T],
    /// u⁻ when r is written, and r when it is read.
    pub other: &'a [T],
    /// The halo of each row that is written.
    pub images: &'a [Image<T>],
}

/// Some consecutive rows, and the part of the output that holds them.
pub(super) struct Slab<'a, T> {
    pub rows: [Range<usize>; 2],
    pub offset: usize,
    pub output: &'a mut [T],
}

impl<T: Real> Pass<'_, T> {
    pub(super) fn sweep(self, slab: Slab<T>) {
        struct Dispatch<'a, 'b, T>(Pass<'a, T>, Slab<'b, T>);

        impl<T: Real> pulp::WithSimd for Dispatch<'_, '_, T> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                let Self(pass, Slab { rows: [ys, zs], offset, output }) = self;
                let block = (BLOCK_BYTES / size_of::<T>() / pass.layout.strides[1]).max(8);
                for first in ys.clone().step_by(block) {
                    for z in zs.clone() {
                        for y in first..ys.end.min(first + block) {
                            let (row, length) = (
                                pass.layout.row(y, z),
                                pass.layout.points[0].next_multiple_of(lanes::<T, S>()),
                            );
                            let values = &mut output[row - offset..][..length];
                            let done = pass.tiles::<S, 4>(simd, [row, y, z], values, 0);
                            pass.tiles::<S, 1>(simd, [row, y, z], values, done);
                            reflect_row(output, row - offset, pass.images);
                        }
                    }
                }
            }
        }

        pulp::Arch::new().dispatch(Dispatch(self, slab));
    }

    /// Computes a row from `x` on, `R` registers at a time, and gives the x that it has come to.
    #[inline(always)]
    fn tiles<S: Simd, const R: usize>(
        &self,
        simd: S,
        [row, y, z]: [usize; 3],
        output: &mut [T],
        mut x: usize,
    ) -> usize {
        let tiny = T::splat(simd, T::of(if size_of::<T>() == 4 { TINY[0] } else { TINY[1] }));
        while x + R * lanes::<T, S>() <= output.len() {
            let (at, is_second) = (row + x, self.writes == Writes::Corrected);
            let (u, squares) = (load::<T, S, R>(self.u, at), load::<T, S, R>(self.squares, at));
            let mut rate =
                self.differences::<S, R>(simd, if is_second { self.other } else { self.u }, at);
            for k in 0..R {
                rate[k] = T::times(simd, squares[k], rate[k]);
            }
            if is_second {
                let first = load::<T, S, R>(self.other, at);
                for k in 0..R {
                    rate[k] = T::minus(simd, first[k], rate[k]);
                }
            } else if let Some(Damping { top, kept }) = self.damping {
                let before = if self.writes == Writes::Rate {
                    load::<T, S, R>(self.other, at)
                } else {
                    load::<T, S, R>(output, x)
                };
                let (along, across) =
                    (load::<T, S, R>(&kept[0], x), T::splat(simd, -*top * kept[1][y] * kept[2][z]));
                for k in 0..R {
                    let factor = T::fused(simd, across, along[k], T::splat(simd, *top));
                    rate[k] = T::fused(simd, factor, T::minus(simd, u[k], before[k]), rate[k]);
                }
            }
            if self.writes != Writes::Rate {
                let before = load::<T, S, R>(output, x);
                for k in 0..R {
                    let next = T::plus(
                        simd,
                        u[k],
                        T::minus(simd, T::minus(simd, u[k], before[k]), rate[k]),
                    );
                    rate[k] = T::minus(simd, T::plus(simd, next, tiny), tiny);
                }
            }
            store::<T, S, R>(output, x, rate);
            x += R * lanes::<T, S>();
        }
        x
    }

    /// Σ_m w_m Σ_axes (2v − v_{+m} − v_{−m}). The centre has no weight of its own, whose rounding would let a constant grow.
    #[inline(always)]
    fn differences<S: Simd, const R: usize>(
        &self,
        simd: S,
        values: &[T],
        at: usize,
    ) -> [T::Pack<S>; R] {
        let strides = &self.layout.strides[..self.layout.lines.len()];
        let (mut centre, mut sum) = (load::<T, S, R>(values, at), [T::splat(simd, T::zero()); R]);
        for pack in &mut centre {
            *pack = T::times(simd, *pack, T::splat(simd, T::of(2.0 * strides.len() as f64)));
        }
        for (m, &weight) in self.weights.iter().enumerate() {
            let mut ring = centre;
            for stride in strides {
                let reach = (m + 1) * stride;
                let (behind, ahead) =
                    (load::<T, S, R>(values, at - reach), load::<T, S, R>(values, at + reach));
                for k in 0..R {
                    ring[k] = T::minus(simd, ring[k], T::plus(simd, behind[k], ahead[k]));
                }
            }
            for k in 0..R {
                sum[k] = T::fused(simd, T::splat(simd, weight), ring[k], sum[k]);
            }
        }
        sum
    }
}
