//! The proof that a scheme is stable in every medium whose Courant numbers are at most C.
//!
//! Let l(θ) and b(θ) be the symbols of the passes along one axis, and D = dC². If some q in (0, ½) has
//!
//! ```text
//! l > 0,    b > 0,    D b < 1,    l (q² + (1 − 2q) D b) < Λ b        on (0, π],
//! ```
//!
//! then the eigenvalues of (S − SBS) L lie in [0, Λ]. With one pass the conditions are l > 0 and D l < Λ. Leapfrog needs
//! Λ = 4, and with a sponge Λ = 3.8. docs/leapfrog.md has the argument.

use std::f64::consts::PI;

use num_rational::BigRational;

use super::scheme::WaveScheme;
use crate::core::{Certificate, CosineSum, bisect, exact, is_bounded, rounded_down};

/// The largest σ.
pub(crate) const MOST_DAMPING: f64 = 0.05;
/// Λ with a sponge. It is a little below 4 (1 − σ), so that σ may be rounded to `f32`.
pub(crate) const CEILING: f64 = 3.799_99;
/// By how much S may exceed C², which covers its rounding to `f32`.
const ROUNDING: f64 = 1e-6;

/// What is known of a wave scheme's stability.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WaveStability {
    /// Whether the scheme is certified, or else a scan finds no wave that grows in a uniform medium.
    pub stable: bool,
    /// Whether it is proved that leapfrog's energy is positive and kept, in every medium up to the Courant number.
    pub certified: bool,
    /// Whether the proof covers a sponge too.
    pub sponge: bool,
    /// The largest factor of a step that a scan of uniform media finds.
    pub radius: f64,
    /// What the proof found. Its `speed` is a Courant number.
    pub certificate: Certificate,
}

impl WaveStability {
    pub(crate) fn of(scheme: &WaveScheme) -> Self {
        let sponge = is_proved(scheme, CEILING);
        if sponge || is_proved(scheme, 4.0) {
            return Self {
                stable: true,
                certified: true,
                sponge,
                radius: 1.0,
                certificate: Certificate::Proved,
            };
        }
        let (growth, wavenumber, speed) = fastest_growth(scheme);
        let stable = is_bounded(growth);
        let certificate = if stable {
            Certificate::Undecided
        } else {
            Certificate::Grows { wavenumber, growth, speed }
        };
        Self { stable, certified: false, sponge, radius: growth, certificate }
    }
}

/// The conditions at one θ. Both symbols are divided by y = 4 sin²(θ/2), so that neither vanishes at θ = 0.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub l: f64,
    pub b: f64,
    /// D y.
    pub load: f64,
}

impl Sample {
    pub(crate) fn of(scheme: &WaveScheme, theta: f64) -> Self {
        let [l, b] = [&scheme.a, &scheme.b]
            .map(|weights| weights.iter().zip(1..).map(|(it, m)| it * fejer(theta, m)).sum());
        Self {
            l,
            b,
            load: scheme.dimensions as f64 * (2.0 * scheme.cfl * (0.5 * theta).sin()).powi(2),
        }
    }

    /// By how much the last condition holds.
    pub(crate) fn margin(self, q: f64, ceiling: f64) -> f64 {
        ceiling * self.b - self.l * (q * q + (1.0 - 2.0 * q) * self.load * self.b)
    }
}

/// sin²(mθ/2) / sin²(θ/2).
pub(crate) fn fejer(theta: f64, m: usize) -> f64 {
    let half = 0.5 * theta.max(1e-9);
    ((m as f64 * half).sin() / half.sin()).powi(2)
}

/// So many equal steps from 0 to π, with both ends.
pub(crate) fn wavenumbers(steps: usize) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |k| PI * k as f64 / steps as f64)
}

/// The range of q in which the last condition holds by `slack` at all samples, if there is one. The samples have l > 0.
pub(crate) fn multipliers(samples: &[Sample], ceiling: f64, slack: f64) -> Option<[f64; 2]> {
    samples.iter().try_fold([0.0f64, 0.5], |[least, most], sample| {
        // The margin is a parabola in q, with its top at D b.
        let top = sample.load * sample.b;
        let reach = ((sample.margin(top, ceiling) - slack) / sample.l).sqrt();
        let range = [least.max(top - reach), most.min(top + reach)];
        (reach > 0.0 && range[0] < range[1]).then_some(range)
    })
}

/// Decides the conditions exactly, for a q that samples suggest.
pub(crate) fn is_proved(scheme: &WaveScheme, ceiling: f64) -> bool {
    let constant = |value: f64| CosineSum::constant(exact(value));
    let load = exact(scheme.dimensions as f64) * exact(scheme.cfl).pow(2) * exact(1.0 + ROUNDING);
    let load = CosineSum::new(vec![&load * exact(2.0), -load]);
    let [l, b] = [&scheme.a, &scheme.b].map(|weights| over_y(weights));
    if scheme.b.is_empty() {
        return l.is_positive() && (&constant(ceiling) - &(&load * &l)).is_positive();
    }
    let samples: Vec<_> = wavenumbers(1024).map(|theta| Sample::of(scheme, theta)).collect();
    let Some([least, most]) = multipliers(&samples, ceiling, 0.0) else { return false };
    let (q, loaded) = (exact(0.5 * (least + most)), &load * &b);
    let [square, slope] = [q.pow(2), q * exact(2.0) - exact(1.0)].map(CosineSum::constant);
    let margin = &(&constant(ceiling) * &b) - &(&l * &(&square - &(&slope * &loaded)));
    [&l, &b, &(&constant(1.0) - &loaded), &margin].iter().all(|it| it.is_positive())
}

/// A symbol over y, by sin²(mθ/2) / sin²(θ/2) = m + 2 Σ_j (m − j) cos jθ.
fn over_y(weights: &[f64]) -> CosineSum {
    let term = |j: usize| -> BigRational {
        weights
            .iter()
            .skip(j)
            .zip(1u32..)
            .map(|(&weight, count)| exact(weight) * exact(count.into()))
            .sum()
    };
    CosineSum::new((0..weights.len().max(1)).map(term).collect())
}

/// The largest Courant number of three digits, up to `most`, at which these weights are proved stable with a sponge.
pub(crate) fn proved_cfl(scheme: &WaveScheme, most: f64) -> Option<f64> {
    let holds = |cfl: f64| is_proved(&scheme.with_cfl(cfl), CEILING);
    if holds(most) {
        return Some(most);
    }
    let least = crate::core::limits::WAVE_CFL[0];
    holds(least).then(|| rounded_down(bisect(least, most, 1e-4, holds), 3))
}

/// Wave vectors that stand for all, by the symmetries of a cross.
fn wave_vectors(dimensions: usize) -> Vec<Vec<f64>> {
    let longer = |theta: Vec<f64>| {
        let (all, last) =
            (wavenumbers([512, 48, 16][dimensions - 1]), theta.last().copied().unwrap_or(PI));
        all.take_while(move |&it| it <= last).map(move |it| [&theta[..], &[it]].concat())
    };
    (0..dimensions).fold(vec![Vec::new()], |all, _| all.into_iter().flat_map(longer).collect())
}

/// The largest factor of a step in any uniform medium, with its wavenumber and its Courant number.
fn fastest_growth(scheme: &WaveScheme) -> (f64, f64, f64) {
    let (most, mut fastest) = (scheme.cfl.powi(2), (1.0, 0.0, scheme.cfl));
    for theta in wave_vectors(scheme.dimensions) {
        // The stiffness is a parabola in S.
        let top = 0.5 / scheme.symbols(&theta)[1];
        for square in [most, top].into_iter().filter(|it| (0.0..=most).contains(it)) {
            let half_trace = (1.0 - 0.5 * scheme.stiffness(&theta, square)).abs();
            let growth = half_trace + (half_trace.powi(2) - 1.0).sqrt();
            if growth > fastest.0 {
                fastest = (growth, crate::core::norm(&theta), square.sqrt());
            }
        }
    }
    fastest
}

/// The largest Courant number up to which a scan finds these weights stable in every uniform medium.
pub(crate) fn uniform_limit(scheme: &WaveScheme) -> f64 {
    let limit = |theta: &Vec<f64>| {
        let [l, b] = scheme.symbols(theta);
        let (turns_negative, reaches_four) =
            (1.0 / b.max(0.0), 8.0 / (l + (l * (l - 16.0 * b)).sqrt()));
        if l < 0.0 { 0.0 } else { turns_negative.abs().min(reaches_four) }
    };
    wave_vectors(scheme.dimensions).iter().map(limit).fold(f64::INFINITY, f64::min).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn second_order_differences_are_proved_up_to_the_classical_limit_and_refuted_beyond() {
        for dimensions in 1..=3 {
            let at = |share: f64| {
                WaveScheme::taylor(dimensions, share / (dimensions as f64).sqrt(), [1, 0])
            };
            let [safe, near, beyond] =
                [0.97, 0.9999, 1.0001].map(|share| WaveStability::of(&at(share)));
            assert!(safe.sponge && near.certified && !near.sponge && !beyond.stable);
            assert!((uniform_limit(&at(1.0)) / at(1.0).cfl - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn stability_in_uniform_media_is_no_certificate() {
        let stability = WaveStability::of(&WaveScheme::taylor(1, 1.5, [2, 2]));
        assert!(stability.stable && !stability.certified);
    }
}
