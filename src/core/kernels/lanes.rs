//! A few vector registers as one number, so that a kernel reads as its formula does.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

use super::real::{lanes, load, store};

/// Two packs keep both arithmetic units busy, and still fit in sixteen registers.
const PACKS: usize = 2;
/// No processor has more values in one [`Lanes`].
pub(crate) const MOST_LANES: usize = 8 * PACKS;

/// Consecutive values, which every operation treats alike. All that computes with them must be
/// `#[inline(always)]` within one `pulp::WithSimd`.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd>(S, [S::f64s; PACKS]);

macro_rules! each {
    ($first:expr, $method:ident $(, $other:expr)*) => {{
        let Lanes(simd, mut packs) = $first;
        for k in 0..PACKS {
            packs[k] = simd.$method(packs[k] $(, $other.1[k])*);
        }
        Lanes(simd, packs)
    }};
}

impl<S: Simd> Lanes<S> {
    pub(crate) const COUNT: usize = PACKS * lanes::<f64, S>();

    #[inline(always)]
    pub(crate) fn all(simd: S, value: f64) -> Self {
        Self(simd, [simd.splat_f64s(value); PACKS])
    }

    /// This number in every lane.
    #[inline(always)]
    pub(crate) fn constant(self, value: f64) -> Self {
        Self::all(self.0, value)
    }

    #[inline(always)]
    pub(crate) fn load(simd: S, row: &[f64], at: usize) -> Self {
        Self(simd, load::<f64, S, PACKS>(row, at))
    }

    #[inline(always)]
    pub(crate) fn store(self, row: &mut [f64], at: usize) {
        store::<f64, S, PACKS>(row, at, self.1);
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        each!(self, abs_f64s)
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        each!(self, min_f64s, other)
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        each!(self, max_f64s, other)
    }

    /// The sum of all lanes.
    #[inline(always)]
    pub(crate) fn total(self) -> f64 {
        self.0.reduce_sum_f64s(self.0.add_f64s(self.1[0], self.1[1]))
    }

    /// `self · factor + term`, rounded once where the processor can.
    #[inline(always)]
    pub(crate) fn mul_add(self, factor: Self, term: Self) -> Self {
        each!(self, mul_add_e_f64s, factor, term)
    }

    /// `then` in the lanes where `self` is below 0, and `otherwise` elsewhere.
    #[inline(always)]
    pub(crate) fn if_negative(self, then: Self, otherwise: Self) -> Self {
        let Self(simd, mut packs) = self;
        for (k, pack) in packs.iter_mut().enumerate() {
            let is_negative = simd.less_than_f64s(*pack, simd.splat_f64s(0.0));
            *pack = simd.select_f64s(is_negative, then.1[k], otherwise.1[k]);
        }
        Self(simd, packs)
    }
}

macro_rules! operator {
    ($($trait:ident $name:ident $method:ident),+) => {$(
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                each!(self, $method, other)
            }
        }

        impl<S: Simd> $trait<f64> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: f64) -> Self {
                self.$name(self.constant(other))
            }
        }
    )+};
}

operator!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

/// A computation in [`Lanes`].
pub(crate) trait InLanes {
    type Output;

    fn compute<S: Simd>(self, simd: S) -> Self::Output;

    /// Computes in the widest instructions that the processor has.
    fn run(self) -> Self::Output
    where
        Self: Sized,
    {
        struct Dispatch<J>(J);

        impl<J: InLanes> pulp::WithSimd for Dispatch<J> {
            type Output = J::Output;

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) -> J::Output {
                self.0.compute(simd)
            }
        }

        pulp::Arch::new().dispatch(Dispatch(self))
    }
}
