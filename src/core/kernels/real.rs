//! `f32` and `f64` as packs, for kernels that serve both.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut, pod_read_unaligned};
use pulp::Simd;

pub(crate) trait Real: Pod + num_traits::Float + Into<f64> + Send + Sync {
    /// As many values as fill a register.
    type Pack<S: Simd>: Pod;

    /// The nearest value.
    fn of(value: f64) -> Self;

    fn splat<S: Simd>(simd: S, value: Self) -> Self::Pack<S>;
    fn plus<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    fn minus<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    fn times<S: Simd>(simd: S, a: Self::Pack<S>, b: Self::Pack<S>) -> Self::Pack<S>;
    /// a b + c, rounded once where the processor can.
    fn fused<S: Simd>(
        simd: S,
        a: Self::Pack<S>,
        b: Self::Pack<S>,
        c: Self::Pack<S>,
    ) -> Self::Pack<S>;
    fn total<S: Simd>(simd: S, a: Self::Pack<S>) -> f64;
}

macro_rules! real {
    ($real:ty: $pack:ident, $splat:ident, $add:ident, $sub:ident, $mul:ident, $fma:ident, $sum:ident) => {
        impl Real for $real {
            type Pack<S: Simd> = S::$pack;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $real
            }

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$pack {
                simd.$splat(value)
            }

            #[inline(always)]
            fn plus<S: Simd>(simd: S, a: S::$pack, b: S::$pack) -> S::$pack {
                simd.$add(a, b)
            }

            #[inline(always)]
            fn minus<S: Simd>(simd: S, a: S::$pack, b: S::$pack) -> S::$pack {
                simd.$sub(a, b)
            }

            #[inline(always)]
            fn times<S: Simd>(simd: S, a: S::$pack, b: S::$pack) -> S::$pack {
                simd.$mul(a, b)
            }

            #[inline(always)]
            fn fused<S: Simd>(simd: S, a: S::$pack, b: S::$pack, c: S::$pack) -> S::$pack {
                simd.$fma(a, b, c)
            }

            #[inline(always)]
            fn total<S: Simd>(simd: S, a: S::$pack) -> f64 {
                simd.$sum(a).into()
            }
        }
    };
}

real!(f32: f32s, splat_f32s, add_f32s, sub_f32s, mul_f32s, mul_add_e_f32s, reduce_sum_f32s);
real!(f64: f64s, splat_f64s, add_f64s, sub_f64s, mul_f64s, mul_add_e_f64s, reduce_sum_f64s);

#[inline(always)]
pub(crate) const fn lanes<T: Real, S: Simd>() -> usize {
    size_of::<T::Pack<S>>() / size_of::<T>()
}

/// The `R` packs that start at `at`.
#[inline(always)]
pub(crate) fn load<T: Real, S: Simd, const R: usize>(row: &[T], at: usize) -> [T::Pack<S>; R] {
    let (row, size) = (&row[at..at + R * lanes::<T, S>()], lanes::<T, S>());
    let mut packs = [Zeroable::zeroed(); R];
    for k in 0..R {
        packs[k] = pod_read_unaligned(cast_slice(&row[k * size..(k + 1) * size]));
    }
    packs
}

#[inline(always)]
pub(crate) fn store<T: Real, S: Simd, const R: usize>(
    row: &mut [T],
    at: usize,
    packs: [T::Pack<S>; R],
) {
    cast_slice_mut::<T, u8>(&mut row[at..][..R * lanes::<T, S>()])
        .copy_from_slice(cast_slice(&packs));
}

/// A computation that fills a row, `R` packs at a time. Each value is independent of the others.
pub(super) trait Fill<T: Real> {
    fn tile<S: Simd, const R: usize>(&self, simd: S, at: usize) -> [T::Pack<S>; R];
}

/// The packs at the two ends overlap the aligned ones between them, so every value is rounded alike.
pub(super) fn fill<T: Real>(job: &impl Fill<T>, out: &mut [T]) {
    struct Dispatch<'a, J, T>(&'a J, &'a mut [T]);

    impl<T: Real, J: Fill<T>> pulp::WithSimd for Dispatch<'_, J, T> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let (Self(job, out), pack) = (self, lanes::<T, S>());
            let Some(last) = out.len().checked_sub(pack) else {
                tiles::<T, _, 1>(job, pulp::Scalar::new(), out, 0);
                return;
            };
            let aligned = (pack - out.as_ptr().addr() / size_of::<T>() % pack) % pack;
            if aligned > 0 {
                tiles::<T, S, 1>(job, simd, &mut out[..pack], 0);
            }
            let done = tiles::<T, S, 8>(job, simd, out, aligned);
            let done = tiles::<T, S, 4>(job, simd, out, done);
            if tiles::<T, S, 1>(job, simd, out, done) < out.len() {
                tiles::<T, S, 1>(job, simd, out, last);
            }
        }
    }

    #[inline(always)]
    fn tiles<T: Real, S: Simd, const R: usize>(
        job: &impl Fill<T>,
        simd: S,
        out: &mut [T],
        mut at: usize,
    ) -> usize {
        while at + R * lanes::<T, S>() <= out.len() {
            store::<T, S, R>(out, at, job.tile::<S, R>(simd, at));
            at += R * lanes::<T, S>();
        }
        at
    }

    pulp::Arch::new().dispatch(Dispatch(job, out));
}
