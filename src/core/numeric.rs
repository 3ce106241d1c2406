//! Small helpers on numbers, slices and iterators.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

pub(crate) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// `a + factor · b`.
pub(crate) fn add_scaled(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

/// The largest absolute value. NaN counts as infinite, where `f64::max` would skip it.
pub(crate) fn max_norm(values: impl IntoIterator<Item = f64>) -> f64 {
    // Sizes order as their bits do, with NaN on top, and a maximum of integers vectorises.
    let largest = values.into_iter().map(|value| value.abs().to_bits()).max();
    f64::from_bits(largest.unwrap_or(0).min(f64::INFINITY.to_bits()))
}

/// The place half way between each value and the next.
pub(crate) fn midpoints(values: &[f64]) -> Vec<f64> {
    values.windows(2).map(|it| 0.5 * (it[0] + it[1])).collect()
}

/// The outer edges of the first cell and of the last, among two centres or more.
pub(crate) fn outer_edges(centres: &[f64]) -> [f64; 2] {
    let last = centres.len() - 1;
    [[0, 1], [last, last - 1]].map(|[outer, inner]| 1.5 * centres[outer] - 0.5 * centres[inner])
}

/// All the edges of the cells round two centres or more.
pub(crate) fn edges_round(centres: &[f64]) -> Vec<f64> {
    let [first, last] = outer_edges(centres);
    [&[first], &midpoints(centres)[..], &[last]].concat()
}

/// Neumaier's compensated sum, whose own rounding stays below the drift that it measures.
#[derive(Clone, Copy, Default)]
pub(crate) struct CompensatedSum {
    sum: f64,
    lost: f64,
}

impl CompensatedSum {
    pub(crate) fn of(values: impl Iterator<Item = f64>) -> f64 {
        let mut sum = Self::default();
        values.for_each(|value| sum += value);
        sum.value()
    }

    pub(crate) fn value(self) -> f64 {
        self.sum + self.lost
    }
}

impl std::ops::AddAssign<f64> for CompensatedSum {
    fn add_assign(&mut self, value: f64) {
        let (large, small) =
            if self.sum.abs() >= value.abs() { (self.sum, value) } else { (value, self.sum) };
        self.sum += value;
        self.lost += small - (self.sum - large);
    }
}

/// Whether two positive lengths or times differ by more than the rounding that a file leaves in them.
pub(crate) fn differs(value: f64, from: f64) -> bool {
    (value / from - 1.0).abs() > 1e-6
}

/// Whether values count up from 0 or 1, as labels do.
pub(crate) fn is_count(values: &[f64]) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| values.iter().zip(first..).all(|(&value, count)| value == f64::from(count)))
}

/// The item of an iterator that has exactly one.
pub(crate) fn exactly_one<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.next().is_none().then_some(first)
}

/// Narrows the gap between a `good` and a `bad` value to `tolerance` of their size, and returns its good end.
pub(crate) fn bisect(
    mut good: f64,
    mut bad: f64,
    tolerance: f64,
    is_good: impl Fn(f64) -> bool,
) -> f64 {
    for _ in 0..200 {
        if (bad - good).abs() <= tolerance * bad.abs() {
            break;
        }
        let middle = 0.5 * (good + bad);
        *(if is_good(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}

/// Runs `kernel` compiled for the widest vector instructions that this processor has.
///
/// The kernel and all that it calls must be `#[inline(always)]`. Rust never fuses or reorders
/// floating-point operations, so every processor gives the same bits.
#[inline(always)]
pub(crate) fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(kernel)
}

/// Uniform draws from [−1, 1), the same on every machine and in every release.
pub(crate) fn uniform(seed: u64, stream: u64) -> impl Iterator<Item = f64> {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(stream);
    std::iter::repeat_with(move || (generator.next_u64() >> 11) as f64 * f64::EPSILON - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nan_is_the_largest_error() {
        assert_eq!(max_norm([1.0, -3.0, 2.0]), 3.0);
        assert_eq!(max_norm([1.0, -f64::NAN, 2.0]), f64::INFINITY);
    }
}
