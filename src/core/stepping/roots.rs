//! The roots of an amplification polynomial at one z.

use num_complex::Complex64;

use super::amplification::Amplification;
use crate::core::numeric::max_norm;

/// The most frames that an integrator uses.
const MOST_STEPS: usize = 5;

impl Amplification {
    /// The largest modulus of a root; infinite where it overflows.
    pub(crate) fn radius(&self, z: Complex64) -> f64 {
        max_norm(self.roots(z).map(|root| root.norm_sqr())).sqrt()
    }

    /// dζ/dz at a simple root ζ, by differentiating ζ^s − ζ^{s−1} − G(z) A(ζ) = 0.
    pub(crate) fn root_slope(&self, z: Complex64, root: Complex64) -> Complex64 {
        let horner = |coefficients: &mut dyn Iterator<Item = f64>, x: Complex64| {
            coefficients.fold((Complex64::ZERO, Complex64::ZERO), |(value, slope), coefficient| {
                (value * x + coefficient, slope * x + value)
            })
        };
        let (gain, gain_slope) = horner(&mut self.gain.iter().rev().copied().chain([0.0]), z);
        let (mix, mix_slope) = horner(&mut self.alpha.iter().copied(), root);
        let zeros = std::iter::repeat_n(0.0, self.alpha.len() - 1);
        let (_, lead_slope) = horner(&mut [1.0, -1.0].into_iter().chain(zeros), root);
        gain_slope * mix / (lead_slope - gain * mix_slope)
    }

    pub(crate) fn roots(&self, z: Complex64) -> impl Iterator<Item = Complex64> + use<> {
        let (gain, degree) = (self.gain_at(z), self.alpha.len());
        // The polynomial is ζ^s − Σ a_l ζ^{s−1−l}.
        let mut a = [Complex64::ZERO; MOST_STEPS];
        a.iter_mut().zip(&self.alpha).for_each(|(a, alpha)| *a = gain * alpha);
        a[0] += 1.0;
        // Trailing zeros, or near enough, are roots at 0, towards which an iteration would crawl.
        let live =
            a.iter().rposition(|a| max_norm([a.re, a.im]) > 1e-60).map_or(0, |last| last + 1);
        let mut roots = [Complex64::ZERO; MOST_STEPS];
        match a[..live] {
            [] => {}
            [a] => roots[0] = a,
            [a, b] => roots[..2].copy_from_slice(&quadratic(a, b)),
            _ => aberth(&a[..live], &mut roots[..live]),
        }
        roots.into_iter().take(degree)
    }
}

/// The roots of a polynomial, given from its lowest power.
pub(crate) fn polynomial_roots(coefficients: &[Complex64]) -> Vec<Complex64> {
    let Some((highest, lower)) = coefficients.split_last() else { return Vec::new() };
    let mut roots: Vec<_> = lower.iter().rev().map(|it| -it / highest).collect();
    if roots.len() > 1 {
        aberth(&roots.clone(), &mut roots);
    }
    roots
}

/// The roots of ζ² − aζ − b, the smaller from their product so that nothing cancels.
fn quadratic(a: Complex64, b: Complex64) -> [Complex64; 2] {
    let square = a * a + 4.0 * b;
    let large_part = (0.5 * (square.norm_sqr().sqrt() + square.re.abs())).sqrt();
    let small_part = if large_part == 0.0 { 0.0 } else { 0.5 * square.im / large_part };
    let root = if square.re >= 0.0 {
        Complex64::new(large_part, small_part)
    } else {
        Complex64::new(small_part, large_part)
    };
    let larger = 0.5 * if (a.conj() * root).re >= 0.0 { a + root } else { a - root };
    [larger, -b / larger]
}

/// Aberth's simultaneous iteration for the roots of ζ^s − Σ a_l ζ^{s−1−l}.
///
/// A general eigenvalue routine on the companion matrix is far slower, and a study asks for
/// millions of these.
fn aberth(a: &[Complex64], roots: &mut [Complex64]) {
    // One root starts near a_0, and the others on the circle that their product implies.
    let others = (a.len() - 1) as f64;
    let size = a[a.len() - 1].norm_sqr().powf(0.5 / others).clamp(1e-100, 1.0);
    let turn = Complex64::cis(std::f64::consts::TAU / others);
    roots[0] = a[0] + Complex64::new(0.0, 0.01 * size);
    let mut guess = Complex64::new(0.7, 0.5) * size;
    for root in &mut roots[1..] {
        *root = guess;
        guess *= turn;
    }
    for _ in 0..100 {
        let mut settled = true;
        for i in 0..roots.len() {
            let root = roots[i];
            let (value, slope) =
                a.iter().fold((Complex64::ONE, Complex64::ZERO), |(value, slope), a| {
                    (value * root - a, slope * root + value)
                });
            if value == Complex64::ZERO {
                continue;
            }
            let repulsion: Complex64 =
                (0..roots.len()).filter(|&j| j != i).map(|j| (root - roots[j]).inv()).sum();
            let correction = value / (slope - value * repulsion);
            roots[i] -= correction;
            // Convergence is cubic, so after a correction this small the root is exact.
            settled &= correction.norm_sqr() <= 1e-18 * root.norm_sqr().max(1.0);
        }
        if settled {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::stepping::integrator::Integrator;

    proptest! {
        #![proptest_config(crate::core::testing::seeded(2000))]

        #[test]
        fn the_roots_multiply_back_to_the_polynomial(
            which in 0..5usize, exponent in -14.0..3.0f64, angle in 0.0..7.0f64, real: bool,
        ) {
            let amplification = Amplification::of(&Integrator::ALL[which]);
            let z = 10f64.powf(exponent) * if real { -Complex64::ONE } else { Complex64::cis(angle) };
            let at = Complex64::new(0.3, 1.1);
            let product: Complex64 = amplification.roots(z).map(|root| at - root).product();
            let history = amplification.alpha.iter().fold(Complex64::ZERO, |sum, alpha| sum * at + alpha);
            let expected = at.powi(which as i32) * (at - 1.0) - z * history;
            prop_assert!((product - expected).norm() < 1e-12 * (1.0 + z.norm()));
        }
    }
}
