//! The exact proof that a linear scheme is stable at every wavenumber.
//!
//! Every `f64` is a rational, so the coefficients of the amplification polynomial are
//! trigonometric polynomials in θ with exact rational coefficients. The Schur-Cohn recursion turns
//! "all roots lie inside a circle" into "these s polynomials in cos θ are positive", and
//! subdivision in the Bernstein basis decides that on integers.

mod bernstein;
mod trigonometric;

use bernstein::{Sign, sign_on_half_circle};
use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;
use trigonometric::Trigonometric;

use super::{Growth, SPEEDS};
use crate::scheme::{Amplification, Scheme};
use crate::threads;

/// The outcome of trying to prove a scheme stable at every wavenumber θ in [0, π].
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Certificate {
    /// No root has a modulus above 1 + 1e-12, and none on the unit circle is repeated.
    Proved,
    /// A wave grows.
    #[non_exhaustive]
    Grows {
        /// Its wavenumber θ, in radians a cell.
        wavenumber: f64,
        /// What one step multiplies it by.
        growth: f64,
        /// The speed at which it does.
        speed: f64,
    },
    /// Two roots meet on the unit circle, or within 1e-6 of it, so that a wave grows linearly.
    #[non_exhaustive]
    RepeatedRoot {
        /// Its wavenumber θ, in radians a cell.
        wavenumber: f64,
        /// The speed at which they do.
        speed: f64,
    },
    /// The scheme is nonlinear. Its linearisation passed at each speed, which is no certificate.
    Linearised,
    /// The proof ran out of its budget, which is not a certificate.
    Undecided,
}

thread_local! {
    /// The latest candidate's outcome, which serves one question only.
    static HANDED: Cell<Option<(Scheme, Certificate)>> = const { Cell::new(None) };
}

impl Certificate {
    /// Decides the matter for the scheme's `f64` weights w, coefficients and dt, taken exactly.
    /// Over a range of speeds, it gives the first failure.
    pub(crate) fn of(scheme: &Scheme) -> Self {
        let handed = HANDED.take().filter(|(proved, _)| proved == scheme);
        handed.map_or_else(|| Self::at_all_speeds(scheme), |(_, outcome)| outcome)
    }

    /// For a candidate of training. The report that follows takes it over, since a proof can take seconds.
    pub(crate) fn of_candidate(scheme: &Scheme) -> Self {
        let outcome = Self::at_all_speeds(scheme);
        HANDED.set(Some((scheme.clone(), outcome)));
        outcome
    }

    /// The outcome at the first speed that is not proved.
    fn at_all_speeds(scheme: &Scheme) -> Self {
        let speeds: Vec<_> = scheme.at_speeds(SPEEDS).into_iter().enumerate().collect();
        let first_failure = AtomicUsize::new(usize::MAX);
        let failures = threads::map(&speeds, usize::MAX, |(place, at)| {
            let outcome = (*place < first_failure.load(Relaxed)).then(|| Self::at_one_speed(at));
            outcome
                .filter(|&it| it != Self::Proved)
                .inspect(|_| _ = first_failure.fetch_min(*place, Relaxed))
        });
        failures.into_iter().flatten().next().unwrap_or(Self::Proved)
    }

    fn at_one_speed(scheme: &Scheme) -> Self {
        let speed = scheme.equation().speed();
        let polynomial = amplification_polynomial(scheme);
        // 1 + 2⁻⁴⁰ is just below 1 + 1e-12, and 1 − 2⁻²⁰ about 1 − 1e-6; both keep integers short.
        match roots_inside(&polynomial, (1 << 40) + 1, 40) {
            Sign::Positive => {}
            Sign::Unknown => return Self::Undecided,
            Sign::NotPositiveAt(theta) => {
                let growth = Growth::of(scheme);
                let worst = growth.peak().higher(growth.sample(theta));
                return Self::Grows { wavenumber: worst.theta, growth: worst.radius, speed };
            }
        }
        // A repeated root is a root of the derivative too.
        let derivative: Vec<_> =
            polynomial[1..].iter().zip(1..).map(|(c, k)| c.scaled(&BigInt::from(k))).collect();
        match roots_inside(&derivative, (1 << 20) - 1, 20) {
            Sign::Positive => Self::Proved,
            Sign::Unknown => Self::Undecided,
            Sign::NotPositiveAt(wavenumber) => Self::RepeatedRoot { wavenumber, speed },
        }
    }
}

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

/// A multiple of ζ^s − ζ^{s−1} − G(z(θ)) Σ α_l ζ^{s−1−l}, lowest power of ζ first.
fn amplification_polynomial(scheme: &Scheme) -> Vec<Trigonometric> {
    let amplification = Amplification::in_numbers(scheme.integrator(), exact);
    let stencil: Vec<_> =
        scheme.weight().into_iter().map(|weight| exact(weight) * exact(scheme.dt())).collect();
    let (stencil, stencil_denominator) = over_one_denominator(&stencil);
    let (powers, mut denominator) = over_one_denominator(&amplification.gain);
    let (alpha, alpha_denominator) = over_one_denominator(&amplification.alpha);

    let z = Trigonometric::new(stencil);
    let (mut gain, mut unit) = (Trigonometric::constant(BigInt::ZERO), BigInt::one());
    for coefficient in powers.iter().rev() {
        gain = &(&gain - &Trigonometric::constant(-coefficient * &unit)) * &z;
        unit *= &stencil_denominator;
    }
    denominator *= unit * alpha_denominator;

    let one = Trigonometric::constant(denominator);
    let mut polynomial: Vec<_> = alpha.iter().rev().map(|alpha| gain.scaled(&-alpha)).collect();
    polynomial[alpha.len() - 1] = &polynomial[alpha.len() - 1] - &one;
    polynomial.push(one);
    polynomial
}

/// Whether all roots lie strictly inside the circle of radius `numerator`/2^`shift`, at every θ.
fn roots_inside(polynomial: &[Trigonometric], numerator: u64, shift: usize) -> Sign {
    let degree = polynomial.len() - 1;
    let power = |k: usize| BigInt::from(numerator).pow(k as u32) << (shift * (degree - k));
    let mut p: Vec<_> = polynomial.iter().enumerate().map(|(k, c)| c.scaled(&power(k))).collect();
    let mut leading: Vec<Trigonometric> = Vec::new();
    for d in (1..=degree).rev() {
        // The Schur transform. The leading coefficient is real, and so its own conjugate.
        let transformed =
            (0..d).map(|k| &(&p[d] * &p[k + 1]) - &(&p[0] * &p[d - 1 - k].conjugate()));
        // The leading coefficient of two steps back divides it, or the degree in θ would double
        // at every step. It was proved positive, so dividing changes no sign.
        let divisor = leading.iter().rev().nth(1);
        let reduced = transformed
            .map(|c| divisor.map_or(Some(c.clone()), |divisor| c.divided_exactly(divisor)));
        let Some(next) = reduced.collect() else {
            return Sign::Unknown;
        };
        p = next;
        match sign_on_half_circle(p[d - 1].cosine_terms()) {
            Sign::Positive => leading.push(p[d - 1].clone()),
            other => return other,
        }
    }
    Sign::Positive
}
