//! The spacing of a file's x or t, as its author meant it before rounding.

use std::f64::consts::PI;

use half::f16;

use super::formats::is_missing;
use crate::core::{Exact, Short, max_norm, rounded};

/// An even spacing, and how far rounding leaves it in doubt.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    step: f64,
    doubt: f64,
}

impl Spacing {
    /// The spacing of at least two `values`, the first of which has the index `first`, or where
    /// they are not even. A `sign` of −1 asks for values that fall.
    pub(super) fn of(name: &str, values: &[f64], first: usize, sign: f64) -> Result<Self, String> {
        let at = |k: usize| format!("{name}[{}] = {}", first + k, Exact(values[k]));
        if let Some(k) = values.iter().position(|value| !value.is_finite()) {
            return Err(if is_missing(values[k]) {
                format!(
                    "{name}[{}] is missing (counting from 0), as if the run was cut short",
                    first + k
                )
            } else {
                format!("{} is not finite (counting from 0)", at(k))
            });
        }
        let values = &values.iter().map(|value| sign * value).collect::<Vec<_>>();
        let (gaps, size) = ((values.len() - 1) as f64, max_norm(values.iter().copied()));
        let step = (values[values.len() - 1] - values[0]) / gaps;
        let is_single = values.iter().all(|&value| f64::from(value as f32) == value);
        let epsilon = size * if is_single { f32::EPSILON.into() } else { f64::EPSILON };
        // Text keeps a number of decimals, or of digits.
        let is_unit = |unit: &f64| {
            values.iter().all(|value| (value / unit - (value / unit).round()).abs() < 1e-6)
        };
        let last_decimal =
            (0..9).map(|decimals| 0.1f64.powi(decimals)).find(is_unit).unwrap_or(0.0);
        let is_kept_by =
            |round: fn(f64) -> f64| values.iter().take(1000).all(|&value| round(value) == value);
        let is_short = is_kept_by(|value| rounded(value, 4))
            || is_kept_by(|value| f16::from_f64(value).into());
        let relative = if is_short { 1e-3 } else { 1e-4 };
        let allowed =
            (1e-4 * step + last_decimal + relative * size).min(0.06 * step) + 2.0 * epsilon;
        let deviation = max_norm(
            values.iter().zip(0..).map(|(value, k)| value - values[0] - step * f64::from(k)),
        );
        if step > 0.0 && step.is_finite() && deviation <= allowed {
            return Ok(Self { step, doubt: (2.0 * deviation + 2.0 * epsilon) / gaps });
        }
        let mut sorted: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        sorted.sort_by(f64::total_cmp);
        let usual = sorted[sorted.len() / 2];
        if usual <= 0.0 {
            return Err(format!("{name} does not increase: {} and {}", at(0), at(1)));
        }
        let oddness = |&k: &usize| (values[k] - values[k - 1] - usual).abs().to_bits();
        let worst = (1..values.len()).rev().max_by_key(oddness).unwrap_or(1);
        Err(format!(
            "{name} is not evenly spaced: {} follows {} (counting from 0), where the usual gap is {}",
            at(worst),
            at(worst - 1),
            Short(usual)
        ))
    }

    /// `count` steps, as the simplest number within the doubt: few digits, or few times π.
    pub(super) fn times(self, count: usize) -> f64 {
        self.simplest(count).0
    }

    pub(super) fn step(self) -> f64 {
        self.step
    }

    /// How many digits [`times`](Self::times) needs.
    pub(super) fn digits(self, count: usize) -> usize {
        self.simplest(count).1
    }

    fn simplest(self, count: usize) -> (f64, usize) {
        let (value, doubt) = (self.step * count as f64, self.doubt * count as f64);
        let in_units = |unit: f64, digits: usize| (unit * rounded(value / unit, digits), digits);
        let mut candidates = (1..16)
            .flat_map(|digits| {
                [Some(in_units(1.0, digits)), (digits <= 2).then(|| in_units(PI, digits))]
            })
            .flatten();
        candidates.find(|(candidate, _)| (candidate - value).abs() <= doubt).unwrap_or((value, 17))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_to_f32_or_to_decimals_leaves_the_period_exact() {
        for (period, points, origin) in
            [(1.0, 101, 0.0), (2.0, 255, -1.0), (2.0 * PI, 96, 0.03), (37.5, 1000, 5.0)]
        {
            let roundings: [fn(f64) -> f64; 3] =
                [|x| x, |x| f64::from(x as f32), |x| (x * 1e5).round() / 1e5];
            for round in roundings {
                let x: Vec<f64> = (0..points)
                    .map(|k| round(origin + period * k as f64 / points as f64))
                    .collect();
                assert_eq!(Spacing::of("x", &x, 0, 1.0).unwrap().times(points), period);
            }
        }
    }

    #[test]
    fn a_missing_frame_is_named() {
        let refusal = Spacing::of("t", &[0.0, 0.1, 0.2, 0.4, 0.5], 10, 1.0).err().unwrap();
        assert!(refusal.contains("t[13] = 0.4 follows t[12] = 0.2"), "{refusal}");
    }
}
