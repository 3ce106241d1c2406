//! The barrier that keeps the boundary closures stable.

use candle_core::{Device, Tensor};
use nalgebra::DMatrix;

use crate::core::{Objective, Product, Result, differentiate, evaluate};
use crate::stencil::boundaries::operator::{Operator, corner, tensor};
use crate::stencil::scheme::Scheme;

/// log E on one grid, where E = Σ_j 2^j ‖G^(2^j)‖²_F for the matrix G of a step.
///
/// E is about Σ_k ‖G^k‖², so it is finite just where G is stable, and it weighs transient growth too.
pub(crate) struct MatrixBarrier {
    operator: Operator,
    /// For an insulated rod: from values to the differences of neighbours, and back.
    differences: Option<[Tensor; 2]>,
    /// The part of G that only moves frames: the newest stays, and each other becomes one older.
    shift: Tensor,
}

impl MatrixBarrier {
    /// The barrier as a function of the scheme's stencils and closures.
    pub(crate) fn new(scheme: &Scheme) -> Result<Self> {
        let all = scheme.unknowns().len();
        let count = all - usize::from(scheme.is_insulated());
        let subtract =
            DMatrix::from_fn(count, all, |i, j| f64::from(j == i + 1) - f64::from(j == i));
        let add_up = DMatrix::from_fn(all, count, |i, j| f64::from(j < i));
        let size = count * scheme.stepping().steps();
        Ok(Self {
            operator: Operator::new(scheme)?,
            differences: if count < all {
                Some([tensor(&subtract)?, tensor(&add_up)?])
            } else {
                None
            },
            shift: tensor(&DMatrix::from_fn(size, size, |i, j| {
                f64::from(i == j + count || (i == j && i < count))
            }))?,
        })
    }

    fn step(&self, parameters: &Tensor) -> candle_core::Result<Tensor> {
        let count = self.operator.unknowns;
        let mut matrix = corner(&self.operator.matrix(parameters)?, count, count)?;
        if let Some([subtract, add_up]) = &self.differences {
            matrix = subtract.times(&matrix.times(add_up)?)?;
        }
        let gain = self.operator.gain(&matrix)?;
        let blocks = self.operator.amplification.alpha.iter().map(|&alpha| &gain * alpha);
        let newest = Tensor::cat(&blocks.collect::<candle_core::Result<Vec<_>>>()?, 1)?;
        newest.pad_with_zeros(0, 0, self.shift.dim(0)? - gain.dim(0)?)? + &self.shift
    }

    fn graph(&self, parameters: &Tensor) -> candle_core::Result<Tensor> {
        let (mut power, mut energy) = (self.step(parameters)?, Tensor::new(0.0, &Device::Cpu)?);
        for level in 0..30 {
            let size = power.sqr()?.sum_all()?;
            energy = (energy + (&size * f64::from(1 << level))?)?;
            match size.to_scalar::<f64>()? {
                ..1e-4 => return energy.log(),
                1e-4..1e12 => power = power.times(&power)?,
                _ => break,
            }
        }
        Tensor::new(f64::INFINITY, &Device::Cpu)
    }
}

impl Objective for MatrixBarrier {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(evaluate(x, |parameters| self.graph(parameters))?)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        Ok(differentiate(x, |parameters| self.graph(parameters))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::Integrator;
    use crate::settings::End;
    use crate::stencil::boundaries::stability::radius_on_grid;
    use crate::stencil::problem::{Equation, Grid};
    use crate::stencil::scheme::Parts;

    #[test]
    fn it_is_finite_just_where_the_eigenvalues_are_inside() {
        for (speed, left) in [(0.0, End::Neumann), (1.0, End::Dirichlet)] {
            let (equation, grid) =
                (Equation::new(speed, 1.0, 0.0).unwrap(), Grid::new(12, 12.0).unwrap());
            let finite = [0.1, 0.2, 0.3, 0.4].map(|dt| {
                let line = Scheme::new(
                    equation,
                    grid,
                    Integrator::AB2,
                    dt,
                    &[-0.5, 0.0, 0.5],
                    &[1.0, -2.0, 1.0],
                );
                let scheme = line.unwrap().with_ghosts([left, End::Neumann], 1).unwrap();
                let value = MatrixBarrier::new(&scheme)
                    .unwrap()
                    .value(&Parts::with_rows(&scheme).read(&scheme));
                assert_eq!(
                    value.as_ref().unwrap().is_finite(),
                    radius_on_grid(&scheme) <= 1.0,
                    "{dt}"
                );
                value.unwrap().is_finite()
            });
            // AB2 holds the real axis down to −1, and the stencil's symbol reaches −4 dt.
            assert_eq!(finite, [true, true, false, false]);
        }
    }
}
