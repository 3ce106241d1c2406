//! Amplification polynomials with integer coefficients. Every `f64` is a rational, so nothing is rounded.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;

use super::bivariate::Bivariate;
use super::trigonometric::Trigonometric;
use crate::core::stepping::{Amplification, Integrator};

pub(crate) fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).expect("a scheme's numbers are finite")
}

/// Integers, and the one denominator that gives back `values`, whose own denominators are powers of two.
pub(super) fn over_one_denominator(values: &[BigRational]) -> (Vec<BigInt>, BigInt) {
    let denominator =
        values.iter().map(BigRational::denom).max().cloned().unwrap_or_else(BigInt::one);
    (
        values.iter().map(|value| value.numer() * (&denominator / value.denom())).collect(),
        denominator,
    )
}

/// A multiple of ζ^s − ζ^{s−1} − G(z) Σ α_l ζ^{s−1−l}, lowest power of ζ first, where z(θ) has one of
/// these stencils for each power of t.
pub(crate) fn amplification_polynomial(
    integrator: &Integrator,
    stencils: &[Vec<BigRational>],
) -> Vec<Bivariate> {
    let amplification = Amplification::in_numbers(integrator, exact);
    let (weights, stencil_denominator) = over_one_denominator(&stencils.concat());
    let (powers, mut denominator) = over_one_denominator(&amplification.gain);
    let (alpha, alpha_denominator) = over_one_denominator(&amplification.alpha);
    let sums = weights.chunks(stencils[0].len()).map(|stencil| Trigonometric::new(stencil.into()));
    let z = Bivariate::new(sums.collect());
    let (mut gain, mut unit) = (Bivariate::constant(BigInt::ZERO), BigInt::one());
    for coefficient in powers.iter().rev() {
        gain = &(&gain - &Bivariate::constant(-coefficient * &unit)) * &z;
        unit *= &stencil_denominator;
    }
    denominator *= unit * alpha_denominator;
    let one = Bivariate::constant(denominator);
    let mut polynomial: Vec<_> = alpha.iter().rev().map(|alpha| gain.scaled(&-alpha)).collect();
    polynomial[alpha.len() - 1] = &polynomial[alpha.len() - 1] - &one;
    polynomial.push(one);
    polynomial
}
