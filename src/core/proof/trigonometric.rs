//! Sums Σ a_j e^{ijθ}, for j from −d to d, with integer coefficients.

use std::ops::{Mul, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

/// The coefficients a_−d..=a_d, of which the outermost are not both zero unless d is 0.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trigonometric(Vec<BigInt>);

impl Trigonometric {
    pub(super) fn new(mut coefficients: Vec<BigInt>) -> Self {
        let pairs = coefficients.iter().zip(coefficients.iter().rev()).take(coefficients.len() / 2);
        let idle = pairs.take_while(|(left, right)| left.is_zero() && right.is_zero()).count();
        coefficients.truncate(coefficients.len() - idle);
        Self(coefficients.split_off(idle))
    }

    pub(super) fn constant(value: BigInt) -> Self {
        Self(vec![value])
    }

    pub(super) fn scaled(&self, factor: &BigInt) -> Self {
        Self::new(self.0.iter().map(|a| a * factor).collect())
    }

    pub(super) fn conjugate(&self) -> Self {
        Self(self.0.iter().rev().cloned().collect())
    }

    /// a_0..=a_d of a real sum, which is a_0 + 2 Σ a_j cos jθ.
    pub(super) fn cosine_terms(&self) -> &[BigInt] {
        &self.0[self.0.len() / 2..]
    }

    /// The quotient by a real sum that is not zero, if nothing remains.
    pub(super) fn divided_exactly(&self, divisor: &Self) -> Option<Self> {
        let mut rest = self.0.clone();
        let mut quotient = vec![BigInt::ZERO; (rest.len() + 1).saturating_sub(divisor.0.len())];
        for (k, digit) in quotient.iter_mut().enumerate() {
            *digit = rest[k].div_floor(&divisor.0[0]);
            rest[k..].iter_mut().zip(&divisor.0).for_each(|(rest, term)| *rest -= term * &*digit);
        }
        quotient.resize(quotient.len().max(1), BigInt::ZERO);
        rest.iter().all(BigInt::is_zero).then(|| Self::new(quotient))
    }
}

impl Mul for &Trigonometric {
    type Output = Trigonometric;

    fn mul(self, other: Self) -> Trigonometric {
        let mut product = vec![BigInt::ZERO; self.0.len() + other.0.len() - 1];
        for (k, a) in self.0.iter().enumerate() {
            product[k..].iter_mut().zip(&other.0).for_each(|(sum, b)| *sum += a * b);
        }
        Trigonometric::new(product)
    }
}

impl Sub for &Trigonometric {
    type Output = Trigonometric;

    fn sub(self, other: Self) -> Trigonometric {
        let length = self.0.len().max(other.0.len());
        let mut result = vec![BigInt::ZERO; length];
        result[(length - self.0.len()) / 2..]
            .iter_mut()
            .zip(&self.0)
            .for_each(|(sum, a)| *sum += a);
        result[(length - other.0.len()) / 2..]
            .iter_mut()
            .zip(&other.0)
            .for_each(|(sum, b)| *sum -= b);
        Trigonometric::new(result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(coefficients: &[i32]) -> Trigonometric {
        Trigonometric::new(coefficients.iter().map(|&a| a.into()).collect())
    }

    #[test]
    fn division_undoes_multiplication_and_refuses_a_remainder() {
        let (a, real) = (sum(&[0, 0, 3, -1, 4]), sum(&[-2, 7, -2]));
        assert_eq!((&a * &real).divided_exactly(&real), Some(a.clone()));
        assert_eq!((&(&a * &real) - &sum(&[1])).divided_exactly(&real), None);
        assert_eq!(sum(&[0]).divided_exactly(&real), Some(sum(&[0])));
    }
}
