//! Amplification polynomials with integer coefficients. Every `f64` is a rational, so nothing is rounded.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::family::Family;
use super::trigonometric::Trigonometric;
use crate::core::stepping::{Amplification, Integrator};
use crate::flux::table::Table;
use crate::stencil::scheme::Scheme;

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).expect("a scheme's numbers are finite")
}

/// Integers, and the one denominator that gives back `values`. Theirs are powers of two.
fn over_one_denominator(values: &[BigRational]) -> (Vec<BigInt>, BigInt) {
    let denominator =
        values.iter().map(BigRational::denom).max().cloned().unwrap_or_else(BigInt::one);
    (
        values.iter().map(|value| value.numer() * (&denominator / value.denom())).collect(),
        denominator,
    )
}

/// For a scheme's `f64` weights w and its dt.
pub(crate) fn at_one_speed(scheme: &Scheme) -> Vec<Family> {
    let stencil = scheme.weight().into_iter().map(|weight| exact(weight) * exact(scheme.dt()));
    amplification(scheme.integrator(), &[stencil.collect()])
}

/// For the speeds `from` + t (`to` − `from`), with the terms' stencils combined without rounding.
pub(crate) fn across_speeds(scheme: &Scheme, [from, to]: [f64; 2]) -> Vec<Family> {
    let stencil = |speed: f64| {
        let mut sum = vec![BigRational::zero(); scheme.width()];
        for (scale, (_, weights)) in scheme.step_scales_at(speed).into_iter().zip(scheme.stencils())
        {
            sum.iter_mut().zip(weights).for_each(|(sum, &it)| *sum += exact(scale) * exact(it));
        }
        sum
    };
    let start = stencil(from);
    let slope = stencil(to).iter().zip(&start).map(|(end, start)| end - start).collect();
    amplification(scheme.integrator(), &[start, slope])
}

/// For a flux at the Courant number t, whose step is Euler's with a stencil that depends on t.
pub(crate) fn of_table(table: &Table) -> Vec<Family> {
    let weights = table.step_polynomials(exact);
    let stencil = |power: usize| weights.iter().map(|weight| weight[power].clone()).collect();
    amplification(&Integrator::AB1, &(0..weights[0].len()).map(stencil).collect::<Vec<_>>())
}

/// A multiple of ζ^s − ζ^{s−1} − G(z) Σ α_l ζ^{s−1−l}, lowest power of ζ first, where z(θ) has one of
/// these stencils for each power of t.
fn amplification(integrator: &Integrator, stencils: &[Vec<BigRational>]) -> Vec<Family> {
    let amplification = Amplification::in_numbers(integrator, exact);
    let (weights, stencil_denominator) = over_one_denominator(&stencils.concat());
    let (powers, mut denominator) = over_one_denominator(&amplification.gain);
    let (alpha, alpha_denominator) = over_one_denominator(&amplification.alpha);
    let sums = weights.chunks(stencils[0].len()).map(|stencil| Trigonometric::new(stencil.into()));
    let z = Family::new(sums.collect());
    let (mut gain, mut unit) = (Family::constant(BigInt::ZERO), BigInt::one());
    for coefficient in powers.iter().rev() {
        gain = &(&gain - &Family::constant(-coefficient * &unit)) * &z;
        unit *= &stencil_denominator;
    }
    denominator *= unit * alpha_denominator;
    let one = Family::constant(denominator);
    let mut polynomial: Vec<_> = alpha.iter().rev().map(|alpha| gain.scaled(&-alpha)).collect();
    polynomial[alpha.len() - 1] = &polynomial[alpha.len() - 1] - &one;
    polynomial.push(one);
    polynomial
}
