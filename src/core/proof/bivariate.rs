//! Trigonometric sums whose coefficients are polynomials in a parameter t, such as a speed.

use std::ops::{Mul, Sub};

use num_bigint::BigInt;

use super::trigonometric::Trigonometric;

/// The sum for each power of t, lowest first. The last is not zero unless it is the only one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bivariate(Vec<Trigonometric>);

fn zero() -> Trigonometric {
    Trigonometric::constant(BigInt::ZERO)
}

impl Bivariate {
    pub(super) fn new(mut powers: Vec<Trigonometric>) -> Self {
        while powers.len() > 1 && powers.last() == Some(&zero()) {
            powers.pop();
        }
        Self(powers)
    }

    pub(super) fn constant(value: BigInt) -> Self {
        Self(vec![Trigonometric::constant(value)])
    }

    pub(super) fn scaled(&self, factor: &BigInt) -> Self {
        Self::new(self.0.iter().map(|sum| sum.scaled(factor)).collect())
    }

    pub(super) fn conjugate(&self) -> Self {
        Self(self.0.iter().map(Trigonometric::conjugate).collect())
    }

    /// The sum's degrees in t and in e^{iθ}, and the 64-bit words of its longest coefficient.
    pub(super) fn extent(&self) -> [usize; 3] {
        let terms = self.cosine_terms();
        let bits = terms.iter().flatten().map(BigInt::bits).max().unwrap_or(0);
        [terms.len() - 1, terms[0].len() - 1, bits.div_ceil(64) as usize]
    }

    /// For each power of t, a_0..=a_d of a real sum, with one d for all.
    pub(super) fn cosine_terms(&self) -> Vec<Vec<BigInt>> {
        let length = self.0.iter().map(|sum| sum.cosine_terms().len()).max().unwrap_or(1);
        let padded = |sum: &Trigonometric| {
            sum.cosine_terms()
                .iter()
                .cloned()
                .chain(std::iter::repeat(BigInt::ZERO))
                .take(length)
                .collect()
        };
        self.0.iter().map(padded).collect()
    }

    /// The quotient by a real family that is not zero at t = 0, if nothing remains.
    pub(super) fn divided_exactly(&self, divisor: &Self) -> Option<Self> {
        let (mut rest, mut quotient) = (self.0.clone(), Vec::new());
        for power in 0..(rest.len() + 1).saturating_sub(divisor.0.len()) {
            let digit = rest[power].divided_exactly(&divisor.0[0])?;
            for (rest, term) in rest[power..].iter_mut().zip(&divisor.0).skip(1) {
                *rest = &*rest - &(term * &digit);
            }
            quotient.push(digit);
        }
        let is_exact = rest[quotient.len()..].iter().all(|rest| *rest == zero());
        quotient.push(zero());
        is_exact.then(|| Self::new(quotient))
    }
}

impl Mul for &Bivariate {
    type Output = Bivariate;

    fn mul(self, other: Self) -> Bivariate {
        let mut product = vec![zero(); self.0.len() + other.0.len() - 1];
        for (power, a) in self.0.iter().enumerate() {
            let minus_a = &zero() - a;
            for (sum, b) in product[power..].iter_mut().zip(&other.0) {
                *sum = &*sum - &(&minus_a * b);
            }
        }
        Bivariate::new(product)
    }
}

impl Sub for &Bivariate {
    type Output = Bivariate;

    fn sub(self, other: Self) -> Bivariate {
        let (none, powers) = (zero(), 0..self.0.len().max(other.0.len()));
        let term = |k| self.0.get(k).unwrap_or(&none) - other.0.get(k).unwrap_or(&none);
        Bivariate::new(powers.map(term).collect())
    }
}
