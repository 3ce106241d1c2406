//! The losses that the boundary closures are trained on.

use candle_core::Tensor;
use nalgebra::DMatrix;

use super::operator::{Operator, corner, tensor};
use super::waves::ClosureWaves;
use crate::core::{Objective, Product, Result, differentiate, evaluate, with_stack_for};
use crate::stencil::problem::SAMPLES;
use crate::stencil::scheme::Scheme;

/// A loss for each family of waves, as a function of the stencils and the closures. As an
/// [`Objective`] it is the sum of those losses, or their product if it is [balanced](Self::balanced).
pub(crate) struct ClosureLoss {
    operator: Operator,
    frames: Vec<Tensor>,
    /// For the loss of one application: which unknowns have closure rows, and what their rates should be.
    rates: Option<(Tensor, Tensor)>,
    /// The loss that rounding alone causes, if the loss is balanced.
    floor: Option<f64>,
}

impl ClosureLoss {
    /// J = ½ Σ_q ‖ũ_q − u_q‖², from true start-up frames and with the true data at each step.
    pub(super) fn recurrent(waves: &ClosureWaves) -> Result<Self> {
        let frames = waves.frames.iter().map(tensor).collect::<candle_core::Result<_>>()?;
        Ok(Self { operator: Operator::new(&waves.scheme)?, frames, rates: None, floor: None })
    }

    /// The quadratic loss of how far the closures are from acting on each wave as the interior stencil does.
    pub(super) fn of_rates(waves: &ClosureWaves) -> Result<Self> {
        let (count, mut has_row) = (
            waves.scheme.unknowns().len(),
            DMatrix::zeros(waves.rates.nrows(), waves.rates.ncols()),
        );
        for (side, _, rows) in waves.scheme.sides() {
            (0..rows.len())
                .for_each(|i| has_row.row_mut(Scheme::inwards(side, i, count)).fill(1.0));
        }
        Ok(Self {
            rates: Some((tensor(&has_row)?, tensor(&waves.rates)?)),
            ..Self::recurrent(waves)?
        })
    }

    /// Multiplies the families' losses, whose logarithms then have the same say. In a sum, a
    /// boundary layer's error would swamp the rest and starve the other boundary.
    pub(crate) fn balanced(self, floor: f64) -> Self {
        Self { floor: Some(floor), ..self }
    }

    /// Each family's loss.
    pub(crate) fn each(&self, x: &[f64]) -> Result<Vec<f64>> {
        Ok(self.families(&Tensor::new(x, &candle_core::Device::Cpu)?)?.to_vec1()?)
    }

    fn families(&self, parameters: &Tensor) -> candle_core::Result<Tensor> {
        let matrix = self.operator.matrix(parameters)?;
        let squares = match &self.rates {
            Some((has_row, wanted)) => {
                ((matrix.times(&self.frames[0])? - wanted)? * has_row)?.sqr()?
            }
            None => self.unrolled(&matrix)?,
        };
        squares
            .sum(0)?
            .reshape(((), ClosureWaves::FAMILY))?
            .sum(1)?
            .affine(0.5, self.floor.unwrap_or(0.0))
    }

    fn unrolled(&self, matrix: &Tensor) -> candle_core::Result<Tensor> {
        let (count, alpha) = (self.operator.unknowns, &self.operator.amplification.alpha);
        let gain = corner(&self.operator.gain(matrix)?, count, matrix.dim(1)?)?;
        let mut states = self.frames[..alpha.len()].to_vec();
        let mut squares = states[0].narrow(0, 0, count)?.zeros_like()?;
        for truth in &self.frames[alpha.len()..] {
            let newest = &states[states.len() - 1];
            let mut earlier = alpha.iter().zip(states.iter().rev()).skip(1);
            let blend = earlier
                .try_fold((newest * alpha[0])?, |sum, (&alpha, state)| sum + (state * alpha)?)?;
            let u = (newest.narrow(0, 0, count)? + gain.times(&blend)?)?;
            squares = (squares + (&u - truth.narrow(0, 0, count)?)?.sqr()?)?;
            states.push(Tensor::cat(&[u, truth.narrow(0, count, 2 * SAMPLES)?], 0)?);
        }
        Ok(squares)
    }

    fn graph(&self, parameters: &Tensor) -> candle_core::Result<Tensor> {
        let families = self.families(parameters)?;
        match (self.floor, families.dim(0)?) {
            (Some(_), 2) => families.get(0)? * families.get(1)?,
            _ => families.sum_all(),
        }
    }
}

impl Objective for ClosureLoss {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(evaluate(x, |parameters| self.graph(parameters))?)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        Ok(with_stack_for(16 * self.frames.len(), || {
            differentiate(x, |parameters| self.graph(parameters))
        })?)
    }
}
