//! The Schur-Cohn recursion, which turns "all roots lie inside a circle" into "these polynomials in
//! cos θ and t are positive".

use num_bigint::BigInt;

use super::bernstein::{Sign, sign_on_rectangle};
use super::bivariate::Bivariate;

/// The most products of 64-bit words in one product of two families, which keeps a proof to seconds.
const MOST_WORK: f64 = 1.5e9;

/// Where the roots of a polynomial in ζ lie, for all θ in [0, π] and t in [0, 1].
pub(crate) enum Roots {
    /// Every root lies within the allowed radius + 1e-12, and none on that circle is repeated.
    Bounded,
    /// A root lies outside the circle at this θ and t.
    Outside(f64, f64),
    Repeated(f64, f64),
    Unknown,
}

/// The lowest power of ζ comes first, and the coefficient of the highest is a positive constant. The
/// circle has the radius `allowed` in place of 1, rounded down.
pub(crate) fn locate_roots(polynomial: &[Bivariate], allowed: f64) -> Roots {
    let times = |unit: u64| (allowed * unit as f64) as u64;
    // 1 + 2⁻⁴⁰ is just below 1 + 1e-12, and 1 − 2⁻²⁰ about 1 − 1e-6; both keep integers short.
    match roots_inside(polynomial, times(1 << 40) + 1, 40) {
        Sign::Positive => {}
        Sign::Unknown => return Roots::Unknown,
        Sign::NotPositiveAt(theta, t) => return Roots::Outside(theta, t),
    }
    // A repeated root is a root of the derivative too.
    let derivative: Vec<_> =
        polynomial[1..].iter().zip(1..).map(|(c, k)| c.scaled(&BigInt::from(k))).collect();
    match roots_inside(&derivative, times(1 << 20) - 1, 20) {
        Sign::Positive => Roots::Bounded,
        Sign::Unknown => Roots::Unknown,
        Sign::NotPositiveAt(theta, t) => Roots::Repeated(theta, t),
    }
}

/// Whether all roots lie strictly inside the circle of radius `numerator`/2^`shift`.
fn roots_inside(polynomial: &[Bivariate], numerator: u64, shift: usize) -> Sign {
    let degree = polynomial.len() - 1;
    let power = |k: usize| BigInt::from(numerator).pow(k as u32) << (shift * (degree - k));
    let mut p: Vec<_> = polynomial.iter().enumerate().map(|(k, c)| c.scaled(&power(k))).collect();
    // The last products are the most expensive. Their factors have about 2 (degree − 1) times the degrees
    // and the digits of the coefficients in `p`.
    let times = (2 * degree).saturating_sub(2).max(1) as f64;
    let [powers, harmonics, words] =
        p.iter().map(Bivariate::extent).fold([0; 3], |a, b| [0, 1, 2].map(|k| a[k].max(b[k])));
    let size = |count: usize| count as f64 * times + 1.0;
    if powers > 0 && (size(powers) * size(harmonics) * size(words)).powi(2) > MOST_WORK {
        return Sign::Unknown;
    }
    let mut leading: Vec<Bivariate> = Vec::new();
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
        match sign_on_rectangle(&p[d - 1].cosine_terms()) {
            Sign::Positive => leading.push(p[d - 1].clone()),
            other => return other,
        }
    }
    Sign::Positive
}
