//! The barrier that keeps a table inside its stable set.

use candle_core::Tensor;

use super::spectrum::{Complex, Spectrum, complex_matrix, matrix};
use super::waves::Waves;
use crate::core::{Objective, Result, differentiate, evaluate};

/// The margin is kept above this times s², so that short waves are always damped.
const FLOOR: f64 = 1e-3;

/// −mean log(margin − floor), over each of some C with each of some θ.
///
/// The margin is (1 − |g|²)/(C (1 − C)) = 4s + Re((2 (1 − e^{−iθ}) − 8sC) p) − 4sC (1 − C) |p|², where
/// s = sin²(θ/2). In that form it is finite at C = 0 and 1. It is concave in the table.
pub(super) struct FluxBarrier {
    spectrum: Spectrum,
    constant: Tensor,
    linear: Complex,
    square: Tensor,
}

impl FluxBarrier {
    /// Only the first `floored` values of C and of θ have a floor. A later value marks where a search left the stable
    /// set, and the point that the search restarts from may lie below a floor there.
    pub(super) fn new(
        shape: [usize; 2],
        [courants, thetas]: [&[f64]; 2],
        floored: [usize; 2],
    ) -> Result<Self> {
        let s = |theta: f64| (0.5 * theta).sin().powi(2);
        let has_floor =
            |c, theta| courants[..floored[0]].contains(&c) && thetas[..floored[1]].contains(&theta);
        Ok(Self {
            spectrum: Spectrum::new(shape, courants, thetas)?,
            constant: matrix(courants, thetas, |c, theta| {
                4.0 * s(theta) - f64::from(has_floor(c, theta)) * FLOOR * s(theta).powi(2)
            })?,
            linear: complex_matrix(courants, thetas, |c, theta| {
                2.0 * Waves::difference(theta) - 8.0 * s(theta) * c
            })?,
            square: matrix(courants, thetas, |c, theta| 4.0 * s(theta) * c * (1.0 - c))?,
        })
    }

    fn graph(&self, table: &Tensor) -> candle_core::Result<Tensor> {
        let [re, im] = self.spectrum.of(table)?;
        let of_re = ((&self.linear[0] - (&re * &self.square)?)? * re)?;
        let of_im = ((&self.linear[1] + (&im * &self.square)?)? * im)?;
        ((of_re - of_im)? + &self.constant)?.log()?.mean_all()?.neg()
    }
}

impl Objective for FluxBarrier {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(evaluate(x, |table| self.graph(table))?)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        Ok(differentiate(x, |table| self.graph(table))?)
    }
}
