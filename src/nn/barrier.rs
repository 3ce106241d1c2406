//! The barrier that keeps training inside the stable set.

use std::sync::Arc;

use candle_core::Tensor;

use super::autograd::{differentiate, evaluate, learned_alpha};
use super::spectral::{Gains, LANES, Node, Waves};
use crate::error::Result;
use crate::optim::Objective;
use crate::scheme::{Amplification, Parts, Scheme};

/// −mean_θ Σ_i log(1 − |k_i|²), as a function of the parts that are learned.
///
/// The k_i are the reflection coefficients of the Schur-Cohn recursion. All have a modulus below 1
/// exactly when all roots lie inside the circle, so the barrier is finite just there.
pub(crate) struct Barrier {
    /// One for each speed.
    gains: Vec<Node>,
    alpha: Vec<f64>,
    parts: Parts,
}

/// A complex number at each sampled wavenumber.
struct Complex {
    re: Tensor,
    im: Tensor,
}

impl Barrier {
    /// The circle has to be a little larger than 1, where the root of the mean always lies.
    pub(crate) const RADIUS: f64 = 1.0 + 1e-13;

    /// The barrier over some wavenumbers of each of some schemes that differ in their speed alone.
    pub(crate) fn new(samples: &[(Scheme, Vec<f64>)], parts: &Parts) -> Self {
        let Amplification { gain, alpha } = Amplification::of(samples[0].0.integrator());
        let gains = |(scheme, thetas): &(Scheme, Vec<f64>)| {
            let whole_packs: Vec<f64> =
                thetas.iter().copied().cycle().take(thetas.len().next_multiple_of(LANES)).collect();
            let template = vec![Waves::default(); 1 + whole_packs.len() / LANES];
            Node::new(Arc::new(Gains::new(
                scheme,
                parts,
                &whole_packs,
                vec![gain.clone()],
                template,
            )))
        };
        Self { gains: samples.iter().map(gains).collect(), alpha, parts: parts.clone() }
    }

    fn graph(&self, weights: &Tensor) -> candle_core::Result<Tensor> {
        let states = self.gains.iter().map(|gains| {
            let state = gains.apply(weights)?.reshape(((), 2, LANES))?;
            state.narrow(0, 1, state.dim(0)? - 1)
        });
        let packs = Tensor::cat(&states.collect::<candle_core::Result<Vec<_>>>()?, 0)?;
        let gain = Complex {
            re: packs.narrow(1, 0, 1)?.contiguous()?,
            im: packs.narrow(1, 1, 1)?.contiguous()?,
        };

        // The monic polynomial in ζ/RADIUS, lowest power first and without its leading 1.
        let (mut polynomial, learned) = (Vec::new(), learned_alpha(weights, &self.parts)?);
        for (l, alpha) in self.alpha.iter().enumerate().rev() {
            let shrink = Self::RADIUS.powi(-1 - l as i32);
            let term = |part: &Tensor, shift: f64| match &learned {
                Some(learned) => part.broadcast_mul(&learned.get(l)?)?.affine(-shrink, shift),
                None => part.affine(-alpha * shrink, shift),
            };
            polynomial.push(Complex {
                re: term(&gain.re, if l == 0 { -shrink } else { 0.0 })?,
                im: term(&gain.im, 0.0)?,
            });
        }
        let mut logs = gain.re.zeros_like()?;
        while let Some((k, rest)) = polynomial.split_first() {
            let margin = (k.re.sqr()? + k.im.sqr()?)?.affine(-1.0, 1.0)?;
            logs = (logs + margin.log()?)?;
            // The next polynomial is (c_{j+1} − k · conj(c_{d−1−j})) / margin.
            let reduce = |(c, mirror): (&Complex, &Complex)| {
                let re = (&c.re - ((&k.re * &mirror.re)? + (&k.im * &mirror.im)?)?)?;
                let im = (&c.im - ((&k.im * &mirror.re)? - (&k.re * &mirror.im)?)?)?;
                Ok(Complex { re: (re / &margin)?, im: (im / &margin)? })
            };
            polynomial = rest
                .iter()
                .zip(rest.iter().rev())
                .map(reduce)
                .collect::<candle_core::Result<_>>()?;
        }
        logs.sum_all()? / -(logs.elem_count() as f64)
    }
}

impl Objective for Barrier {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(evaluate(x, |weights| self.graph(weights))?)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        Ok(differentiate(x, |weights| self.graph(weights))?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::{add_scaled, dot};
    use crate::scheme::{Classical, Integrator};
    use crate::setup::{Setup, Step};
    use crate::stability::Growth;

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn the_barrier_is_finite_where_the_roots_are_inside_and_has_its_slope_there(
            which in 0..8usize, cfl in 0.02..1.5f64, direction in proptest::collection::vec(-1.0..1.0, 10),
        ) {
            let integrator = Integrator::ALL[which].clone();
            let setup = Setup { integrator, width: 5, diffusivity: 1e-3, step: Step::Cfl(cfl), ..Setup::default() };
            let scheme = setup.classical(Classical::Upwind).unwrap();
            let thetas = [0.8, 1.5, 2.2, 3.0];
            let radius = thetas.map(|theta| Growth::of(&scheme).radius(theta)).into_iter().fold(0.0, f64::max);
            let barrier = Barrier::new(&[(scheme.clone(), thetas.to_vec())], &Parts::of(&scheme));
            let (value, gradient) = barrier.gradient(scheme.weights()).unwrap();
            prop_assert_eq!(value.is_finite(), radius < 1.0);
            if radius < 0.999 {
                let at = |length| barrier.value(&add_scaled(scheme.weights(), length, &direction)).unwrap();
                let slope = (at(1e-7) - at(-1e-7)) / 2e-7;
                prop_assert!((slope - dot(&gradient, &direction)).abs() < 1e-5 * (1.0 + slope.abs()));
            }
        }
    }
}
