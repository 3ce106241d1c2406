//! A stencil on a row, and its adjoint.

use pulp::{Scalar, Simd};

use super::real::{Fill, Real, fill, lanes, load, store};
use super::wrap;
use crate::core::limits;

/// The map from u to Σ_j linear_j u_{k+j} + square_j u_{k+j}², for offsets j about 0.
///
/// A row may interleave `stride` lines, so that short ones fill the vectors. A padded row has
/// [`halo`](Self::halo) more values at each end.
#[derive(Clone, Copy)]
pub(crate) struct Taps<'a, T> {
    pub linear: &'a [T],
    pub square: Option<&'a [T]>,
    /// Whether `square` acts on u_{k+j} (u_{k+j} + u_k) instead.
    pub split: bool,
    pub stride: usize,
    /// Whether the map weighs the differences from u_k and u_k², so that a constant gives exactly 0.
    pub differences: bool,
}

impl<T: Real> Taps<'_, T> {
    pub(crate) fn halo(&self) -> usize {
        self.linear.len() / 2 * self.stride
    }

    pub(crate) fn apply(&self, padded: &[T], out: &mut [T]) {
        match (self.square.is_some(), self.split, self.differences) {
            (false, _, false) => fill(&Forward::<T, false, false, false>(self, padded), out),
            (false, _, true) => fill(&Forward::<T, false, false, true>(self, padded), out),
            (true, false, false) => fill(&Forward::<T, true, false, false>(self, padded), out),
            (true, false, true) => fill(&Forward::<T, true, false, true>(self, padded), out),
            (true, true, false) => fill(&Forward::<T, true, true, false>(self, padded), out),
            (true, true, true) => fill(&Forward::<T, true, true, true>(self, padded), out),
        }
    }

    /// The adjoint at `u`. From `padded`, the gradient by the result, it sets `by_u`, and adds to `by_weights`
    /// the gradient by the linear weights and then by the square's.
    pub(crate) fn apply_adjoint(
        &self,
        u: &[T],
        padded: &[T],
        by_u: &mut [T],
        by_weights: &mut [f64],
    ) {
        self.unsplit_adjoint(u, padded, by_u, by_weights);
        let (Some(square), true) = (self.square, self.split) else { return };
        // The split form of the nonlinear term adds u times the linear map that has the square's weights.
        let (map, halo) = (Taps { linear: square, square: None, ..*self }, self.halo());
        let mut row = [&padded[..halo], u, &padded[..halo]].concat();
        let (mut mapped, mut by_map) = (u.to_vec(), u.to_vec());
        wrap(&mut row, halo);
        map.apply(&row, &mut mapped);
        row.iter_mut().zip(padded).for_each(|(u, &by_result)| *u = *u * by_result);
        map.unsplit_adjoint(u, &row, &mut by_map, &mut by_weights[square.len()..]);
        for ((by_u, &by_result), (mapped, by_map)) in
            by_u.iter_mut().zip(&padded[halo..]).zip(mapped.into_iter().zip(by_map))
        {
            *by_u = *by_u + by_result * mapped + by_map;
        }
    }

    fn unsplit_adjoint(&self, u: &[T], padded: &[T], by_u: &mut [T], by_weights: &mut [f64]) {
        if !self.differences {
            return Backward { taps: self, u, level: T::zero(), padded, by_u, by_weights }.run();
        }
        // The map on differences is the plain map whose central weight is minus the sum of the others. Any
        // constant can be subtracted from u, and subtracting u[0] removes a large background.
        let width = self.linear.len();
        let balanced = |weights: &[T]| {
            let mut weights = weights.to_vec();
            weights[width / 2] = T::zero();
            weights[width / 2] = weights.iter().fold(T::zero(), |sum, &weight| sum - weight);
            weights
        };
        let (linear, square) = (balanced(self.linear), self.square.map(balanced));
        let taps = &Taps { linear: &linear, square: square.as_deref(), ..*self };
        let mut plain = vec![0.0; by_weights.len()];
        Backward { taps, u, level: u[0], padded, by_u, by_weights: &mut plain }.run();
        for (totals, plain) in by_weights.chunks_mut(width).zip(plain.chunks(width)) {
            totals
                .iter_mut()
                .zip(plain)
                .for_each(|(total, slope)| *total += slope - plain[width / 2]);
        }
    }
}

struct Forward<'a, T, const SQUARE: bool, const SPLIT: bool, const DIFFERENCES: bool>(
    &'a Taps<'a, T>,
    &'a [T],
);

impl<T: Real, const SQUARE: bool, const SPLIT: bool, const DIFFERENCES: bool> Fill<T>
    for Forward<'_, T, SQUARE, SPLIT, DIFFERENCES>
{
    #[inline(always)]
    fn tile<S: Simd, const R: usize>(&self, simd: S, at: usize) -> [T::Pack<S>; R] {
        let Self(taps, padded) = *self;
        let centre = load::<T, S, R>(padded, at + taps.halo());
        let mut sums = [T::splat(simd, T::zero()); R];
        for (j, (&linear, &square)) in
            taps.linear.iter().zip(taps.square.unwrap_or(taps.linear)).enumerate()
        {
            let (linear, square) = (T::splat(simd, linear), T::splat(simd, square));
            let u = load::<T, S, R>(padded, at + j * taps.stride);
            for k in 0..R {
                // w (u − c) + f (u² − c²) is (u − c)(w + f (u + c)), and c is 0 without differences.
                let (less, more) = if DIFFERENCES {
                    (T::minus(simd, u[k], centre[k]), T::plus(simd, u[k], centre[k]))
                } else {
                    (u[k], u[k])
                };
                let more = if SPLIT { T::plus(simd, more, centre[k]) } else { more };
                let weight = if SQUARE { T::fused(simd, square, more, linear) } else { linear };
                sums[k] = T::fused(simd, weight, less, sums[k]);
            }
        }
        sums
    }
}

/// The gradients by u and by the weights read the same shifts of the gradient by the result, so one load serves both.
struct Backward<'a, T> {
    taps: &'a Taps<'a, T>,
    u: &'a [T],
    level: T,
    padded: &'a [T],
    by_u: &'a mut [T],
    by_weights: &'a mut [f64],
}

impl<T: Real> pulp::WithSimd for Backward<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        match self.taps.square {
            None => self.all::<S, 4, false>(simd),
            Some(_) if S::REGISTER_COUNT > 16 => self.all::<S, 4, true>(simd),
            Some(_) => self.all::<S, 2, true>(simd),
        }
    }
}

impl<T: Real> Backward<'_, T> {
    /// Sums in `f32` go into `f64` after this many values.
    const RUN: usize = 1 << 13;

    fn run(self) {
        pulp::Arch::new().dispatch(self);
    }

    #[inline(always)]
    fn all<S: Simd, const R: usize, const SQUARE: bool>(&mut self, simd: S) {
        let (width, mut at) = (self.taps.linear.len(), 0);
        while at + lanes::<T, S>() <= self.u.len() {
            let end = self.u.len().min(at + Self::RUN);
            let sums = &mut [[T::splat(simd, T::zero()); 2]; limits::WIDTH][..width];
            at = self.tiles::<S, R, SQUARE>(simd, at..end, sums);
            at = self.tiles::<S, 1, SQUARE>(simd, at..end, sums);
            self.add::<S>(simd, sums);
        }
        if at < self.u.len() {
            let simd = Scalar::new();
            let sums = &mut [[T::splat(simd, T::zero()); 2]; limits::WIDTH][..width];
            self.tiles::<_, 1, SQUARE>(simd, at..self.u.len(), sums);
            self.add(simd, sums);
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, sums: &[[T::Pack<S>; 2]]) {
        for (which, totals) in self.by_weights.chunks_mut(sums.len()).enumerate() {
            for (total, sums) in totals.iter_mut().zip(sums) {
                *total += T::total(simd, sums[which]);
            }
        }
    }

    /// Does the whole tiles of a range, and returns where they end.
    #[inline(always)]
    fn tiles<S: Simd, const R: usize, const SQUARE: bool>(
        &mut self,
        simd: S,
        range: std::ops::Range<usize>,
        sums: &mut [[T::Pack<S>; 2]],
    ) -> usize {
        let (taps, mut at) = (*self.taps, range.start);
        let (zero, level) = (T::splat(simd, T::zero()), T::splat(simd, self.level));
        let weights = taps.linear.iter().zip(taps.square.unwrap_or(taps.linear));
        while at + R * lanes::<T, S>() <= range.end {
            let u = load::<T, S, R>(self.u, at);
            let (mut firsts, mut seconds) = (u, u);
            for k in 0..R {
                firsts[k] = T::minus(simd, u[k], level);
                seconds[k] = T::times(simd, firsts[k], T::plus(simd, u[k], level));
            }
            let (mut by_linear, mut by_square) = ([zero; R], [zero; R]);
            let mut from = at + 2 * taps.halo();
            for ((&linear, &square), sums) in weights.clone().zip(sums.iter_mut()) {
                let (linear, square) = (T::splat(simd, linear), T::splat(simd, square));
                let (by_result, [mut first, mut second]) =
                    (load::<T, S, R>(self.padded, from), *sums);
                for k in 0..R {
                    by_linear[k] = T::fused(simd, linear, by_result[k], by_linear[k]);
                    first = T::fused(simd, firsts[k], by_result[k], first);
                    if SQUARE {
                        by_square[k] = T::fused(simd, square, by_result[k], by_square[k]);
                        second = T::fused(simd, seconds[k], by_result[k], second);
                    }
                }
                sums[0] = first;
                if SQUARE {
                    sums[1] = second;
                }
                from = from.wrapping_sub(taps.stride);
            }
            if SQUARE {
                for k in 0..R {
                    by_linear[k] =
                        T::fused(simd, T::plus(simd, u[k], u[k]), by_square[k], by_linear[k]);
                }
            }
            store::<T, S, R>(self.by_u, at, by_linear);
            at += R * lanes::<T, S>();
        }
        at
    }
}
