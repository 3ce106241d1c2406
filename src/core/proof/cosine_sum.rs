//! Real trigonometric polynomials whose coefficients are sums and products of `f64` values, with nothing rounded.

use std::ops::{Mul, Sub};

use num_rational::BigRational;
use num_traits::Zero;

use super::bernstein::{Sign, sign_on_rectangle};
use super::polynomials::over_one_denominator;

/// a_0 + 2 Σ a_j cos jθ.
pub(crate) struct CosineSum(Vec<BigRational>);

impl CosineSum {
    pub(crate) fn new(terms: Vec<BigRational>) -> Self {
        Self(terms)
    }

    pub(crate) fn constant(value: BigRational) -> Self {
        Self(vec![value])
    }

    /// Whether the sum is proved positive on all of [0, π].
    pub(crate) fn is_positive(&self) -> bool {
        sign_on_rectangle(&[over_one_denominator(&self.0).0]) == Sign::Positive
    }

    fn convolved(&self, other: &Self) -> Self {
        let [own, theirs] = [self, other].map(|it| it.0.len() as isize - 1);
        CosineSum(
            (0..=own + theirs)
                .map(|j| (-own..=own).map(|k| self.term(k) * other.term(j - k)).sum())
                .collect(),
        )
    }

    fn term(&self, j: isize) -> BigRational {
        self.0.get(j.unsigned_abs()).cloned().unwrap_or_else(BigRational::zero)
    }
}

impl Mul for &CosineSum {
    type Output = CosineSum;

    fn mul(self, other: Self) -> CosineSum {
        self.convolved(other)
    }
}

impl Sub for &CosineSum {
    type Output = CosineSum;

    fn sub(self, other: Self) -> CosineSum {
        CosineSum(
            (0..self.0.len().max(other.0.len()) as isize)
                .map(|j| self.term(j) - other.term(j))
                .collect(),
        )
    }
}
