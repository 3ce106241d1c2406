//! The recurrent loss of a table, with each step a part of candle's graph.

use candle_core::{DType, Device, Tensor};
use num_complex::Complex64;

use super::spectrum::{Complex, Spectrum, complex_matrix, matrix, product};
use super::waves::Waves;
use crate::core::{Objective, Product, Result, differentiate, evaluate, with_stack_for};
use crate::flux::stock::Transport;

pub(super) struct FluxLoss {
    shape: [usize; 2],
    stepper: Propagation,
    /// e^{−iqCθ} for each step q.
    truths: Vec<Complex>,
    /// 1/2C².
    weights: Tensor,
}

enum Propagation {
    /// Each wave is multiplied by g = `upwind` + `factor` · p.
    Modes { spectrum: Spectrum, upwind: Complex, factor: Complex },
    /// A unit pulse is swept along a line at each C, and taken apart into waves after each step.
    Grid { pulses: Tensor, volumes: Tensor, waves: Complex },
}

impl FluxLoss {
    pub(super) fn spectral(shape: [usize; 2], waves: &Waves) -> Result<Self> {
        let (courants, thetas) = (&waves.courants[..], &waves.thetas[..]);
        let stepper = Propagation::Modes {
            spectrum: Spectrum::new(shape, courants, thetas)?,
            upwind: complex_matrix(courants, thetas, |c, theta| {
                1.0 - c * Waves::difference(theta)
            })?,
            factor: complex_matrix(courants, thetas, |c, theta| {
                c * (c - 1.0) * Waves::difference(theta)
            })?,
        };
        Self::new(shape, waves, stepper)
    }

    /// The loss through the sweeps of [`Transport`], on a line so long that its boundaries play no part.
    pub(super) fn on_a_grid(shape: [usize; 2], waves: &Waves) -> Result<Self> {
        let reach = (waves.unroll * (shape[0] / 2 + 1)) as i32;
        let places: Vec<f64> = (-reach..=reach).map(f64::from).collect();
        let stepper = Propagation::Grid {
            pulses: matrix(&waves.courants, &places, |_, place| f64::from(place == 0.0))?,
            volumes: matrix(&waves.courants, &places, |courant, _| courant)?,
            waves: complex_matrix(&places, &waves.thetas, |place, theta| {
                Complex64::cis(-place * theta)
            })?,
        };
        Self::new(shape, waves, stepper)
    }

    fn new(shape: [usize; 2], waves: &Waves, stepper: Propagation) -> Result<Self> {
        let (courants, thetas) = (&waves.courants[..], &waves.thetas[..]);
        let truth = |step: usize| {
            complex_matrix(courants, thetas, |c, theta| Complex64::cis(-(step as f64) * c * theta))
        };
        let truths = (1..=waves.unroll).map(truth).collect::<candle_core::Result<_>>()?;
        Ok(Self {
            shape,
            stepper,
            truths,
            weights: matrix(courants, thetas, |c, _| 0.5 / (c * c))?,
        })
    }

    fn graph(&self, table: &Tensor) -> candle_core::Result<Tensor> {
        let mut squares = Tensor::zeros(self.weights.shape(), DType::F64, &Device::Cpu)?;
        let mut add = |[re, im]: &Complex, truth: &Complex| {
            squares = ((&squares + (re - &truth[0])?.sqr()?)? + (im - &truth[1])?.sqr()?)?;
            Ok::<_, candle_core::Error>(())
        };
        match &self.stepper {
            Propagation::Modes { spectrum, upwind, factor } => {
                let [re, im] = product(factor, &spectrum.of(table)?)?;
                let gain = [(re + &upwind[0])?, (im + &upwind[1])?];
                let mut modes = gain.clone();
                for (step, truth) in self.truths.iter().enumerate() {
                    if step > 0 {
                        modes = product(&modes, &gain)?;
                    }
                    add(&modes, truth)?;
                }
            }
            Propagation::Grid { pulses, volumes, waves } => {
                let (transport, mut q) =
                    (Transport::new(table.reshape(&self.shape)?)?, pulses.clone());
                for truth in &self.truths {
                    q = transport.advance(&q, std::slice::from_ref(volumes), 1)?.contiguous()?;
                    add(&[q.times(&waves[0])?, q.times(&waves[1])?], truth)?;
                }
            }
        }
        (squares * &self.weights)?.sum_all()
    }

    fn depth(&self) -> usize {
        self.truths.len() * if let Propagation::Modes { .. } = self.stepper { 6 } else { 80 }
    }
}

impl Objective for FluxLoss {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(evaluate(x, |table| self.graph(table))?)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        Ok(with_stack_for(self.depth(), || differentiate(x, |table| self.graph(table)))?)
    }
}
