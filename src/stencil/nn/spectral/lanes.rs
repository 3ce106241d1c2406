//! Numbers in packs of eight, which the compiler turns into vector instructions.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Sub};

use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;

pub(crate) const LANES: usize = 8;

/// A real number in each lane.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Reals(pub [f64; LANES]);

/// A complex number in each lane.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Complexes {
    pub re: Reals,
    pub im: Reals,
}

impl Reals {
    #[inline(always)]
    pub(crate) fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub(crate) fn inverse(self) -> Self {
        Self(from_fn(|lane| 1.0 / self.0[lane]))
    }

    /// Each lane raised to at least `least`. NaN becomes `least` too.
    #[inline(always)]
    pub(crate) fn at_least(self, least: f64) -> Self {
        Self(from_fn(|lane| if self.0[lane] > least { self.0[lane] } else { least }))
    }

    pub(crate) fn sum(self) -> f64 {
        self.0.iter().sum()
    }
}

impl Complexes {
    #[inline(always)]
    pub(crate) fn real(value: f64) -> Self {
        Self { re: Reals::splat(value), im: Reals::splat(0.0) }
    }

    pub(crate) fn set(&mut self, lane: usize, value: Complex64) {
        (self.re.0[lane], self.im.0[lane]) = (value.re, value.im);
    }

    #[inline(always)]
    pub(crate) fn scale(self, factor: f64) -> Self {
        self.times(Reals::splat(factor))
    }

    #[inline(always)]
    pub(crate) fn times(self, factors: Reals) -> Self {
        Self { re: self.re * factors, im: self.im * factors }
    }

    /// `self · conj(other)`.
    #[inline(always)]
    pub(crate) fn mul_conj(self, other: Self) -> Self {
        Self { re: self.dot(other), im: self.im * other.re - self.re * other.im }
    }

    /// The real part of `self · conj(other)`.
    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> Reals {
        self.re * other.re + self.im * other.im
    }

    /// Real part times real part, and imaginary part times imaginary part.
    #[inline(always)]
    pub(super) fn mul_parts(self, other: Self) -> Self {
        Self { re: self.re * other.re, im: self.im * other.im }
    }
}

macro_rules! operator {
    ($trait:ident::$method:ident for $type:ty, |$a:ident, $b:ident| $body:expr) => {
        impl $trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }
    };
}

operator!(Add::add for Reals, |a, b| Self(from_fn(|lane| a.0[lane] + b.0[lane])));
operator!(Sub::sub for Reals, |a, b| Self(from_fn(|lane| a.0[lane] - b.0[lane])));
operator!(Mul::mul for Reals, |a, b| Self(from_fn(|lane| a.0[lane] * b.0[lane])));
operator!(Add::add for Complexes, |a, b| Self { re: a.re + b.re, im: a.im + b.im });
operator!(Sub::sub for Complexes, |a, b| Self { re: a.re - b.re, im: a.im - b.im });
operator!(Mul::mul for Complexes, |a, b| Self { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });

impl AddAssign for Complexes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
