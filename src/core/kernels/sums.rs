//! Sums of rows, and sums over a row.

use pulp::Simd;

use super::real::{Fill, Real, fill, load};
use crate::core::numeric::vectorised;
use crate::core::threads;

/// How many partial sums are kept, so that no addition waits for the one before it.
const PARTS: usize = 32;

/// The terms of a weighted sum. They stay on the stack, since a step has few terms and makes many sums.
pub(crate) type Terms<'a> = smallvec::SmallVec<[(f64, &'a [f64]); 8]>;

/// Sets `out[k]` to Σ weight · `row[k]`, in the order of the terms.
pub(crate) fn weighted_sum(terms: &[(f64, &[f64])], out: &mut [f64]) {
    fill(&terms, out);
}

impl Fill<f64> for &[(f64, &[f64])] {
    #[inline(always)]
    fn tile<S: Simd, const R: usize>(&self, simd: S, at: usize) -> [S::f64s; R] {
        let mut sums = [f64::splat(simd, 0.0); R];
        for &(weight, row) in *self {
            let (weight, row) = (f64::splat(simd, weight), load::<f64, S, R>(row, at));
            for k in 0..R {
                sums[k] = f64::fused(simd, weight, row[k], sums[k]);
            }
        }
        sums
    }
}

pub(crate) fn inner_product(a: &[f64], b: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || fold(a, b, 0.0, |sum, a, b| sum + a * b, |a, b| a + b),
    )
}

/// Σ (a − b)².
pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || fold(a, b, 0.0, |sum, a, b| sum + (a - b) * (a - b), |a, b| a + b),
    )
}

/// How a frame differs from its truth.
pub(crate) struct FrameGap {
    /// The largest difference, where NaN counts as infinite.
    pub largest: f64,
    /// The 2-norm of the difference over that of the truth, and 0 where they are equal.
    pub relative: f64,
    /// The squared 2-norms of the difference and of the truth.
    pub squares: [f64; 2],
}

pub(crate) fn errors(frame: &[f64], truth: &[f64]) -> FrameGap {
    // Sizes order as their bits do, with NaN on top, and a maximum of integers vectorises.
    let largest = vectorised(
        #[inline(always)]
        || {
            fold(
                frame,
                truth,
                0,
                |most: i64, a, b| most.max((a - b).abs().to_bits() as i64),
                i64::max,
            )
        },
    );
    let squares = [squared_distance(frame, truth), inner_product(truth, truth)];
    let relative = if squares[0] == 0.0 { 0.0 } else { squares[0].sqrt() / squares[1].sqrt() };
    FrameGap {
        largest: f64::from_bits((largest as u64).min(f64::INFINITY.to_bits())),
        relative,
        squares,
    }
}

/// The least and the greatest value that is not NaN.
pub(crate) fn extremes(values: &[f64]) -> [f64; 2] {
    // Unlike `f64::min`, a plain choice is one instruction.
    let (lower, higher) =
        (|a: f64, b: f64| if b < a { b } else { a }, |a: f64, b: f64| if b > a { b } else { a });
    let of_part = |part: &&[f64]| {
        vectorised(
            #[inline(always)]
            || {
                [
                    fold(part, part, f64::INFINITY, |least, it, _| lower(least, it), lower),
                    fold(part, part, f64::NEG_INFINITY, |most, it, _| higher(most, it), higher),
                ]
            },
        )
    };
    let parts = threads::map(&values.chunks(1 << 15).collect::<Vec<_>>(), usize::MAX, of_part);
    parts.into_iter().reduce(|a, b| [lower(a[0], b[0]), higher(a[1], b[1])]).unwrap_or_default()
}

#[inline(always)]
fn fold<A: Copy>(
    a: &[f64],
    b: &[f64],
    zero: A,
    add: impl Fn(A, f64, f64) -> A,
    merge: impl Fn(A, A) -> A,
) -> A {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<PARTS>(), b[..a.len()].as_chunks::<PARTS>());
    let mut parts = [zero; PARTS];
    for (a, b) in a.iter().zip(b) {
        for k in 0..PARTS {
            parts[k] = add(parts[k], a[k], b[k]);
        }
    }
    let mut some = [zero; 8];
    for k in 0..8 {
        some[k] = merge(merge(parts[k], parts[k + 8]), merge(parts[k + 16], parts[k + 24]));
    }
    let rest = a_rest.iter().zip(b_rest).fold(zero, |sum, (&a, &b)| add(sum, a, b));
    some.into_iter().fold(rest, merge)
}
