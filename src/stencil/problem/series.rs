//! Initial data as a Fourier series, and the paper's bump as one.

use std::sync::LazyLock;

use num_complex::Complex64;

use super::equation::Equation;
use super::grid::Grid;
use crate::core::Fourier;

/// Initial data u = Σ b_η e^{2πiηx/P}, which the linear equation evolves exactly.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Series {
    /// b_η for η ≥ 0; b_−η is its conjugate.
    coefficients: Vec<Complex64>,
}

static BUMP: LazyLock<Series> = LazyLock::new(|| {
    // The trapezoid rule converges faster than any power on a smooth periodic function.
    const SAMPLES: usize = 4096;
    let bump = |k| match k {
        0 => 0.0,
        _ => (1.0 / ((2.0 * k as f64 / SAMPLES as f64 - 1.0).powi(2) - 1.0)).exp(),
    };
    let modes = Fourier::new(SAMPLES).analyse(&(0..SAMPLES).map(bump).collect::<Vec<_>>());
    Series::even(modes[..=300].iter().map(|mode| mode.re))
});

impl Series {
    pub(crate) fn new(coefficients: Vec<Complex64>) -> Self {
        Self { coefficients }
    }

    pub(super) fn coefficients(&self) -> &[Complex64] {
        &self.coefficients
    }

    /// The series through values that are spread evenly over the period.
    pub(crate) fn through(values: &[f64]) -> Self {
        let mut coefficients = Fourier::new(values.len()).analyse(values);
        coefficients.truncate(values.len().div_ceil(2));
        Self { coefficients }
    }

    /// The series without its last coefficients, as far as they are this small.
    pub(crate) fn without_tail(mut self, size: f64) -> Self {
        self.coefficients
            .truncate(1 + self.coefficients.iter().rposition(|b| b.norm() > size).unwrap_or(0));
        self
    }

    pub(crate) fn values(&self, grid: &Grid) -> Vec<f64> {
        Fourier::new(grid.points()).synthesise(self.aliased(grid))
    }

    /// The series with real b_η = b_−η.
    pub(crate) fn even(coefficients: impl IntoIterator<Item = f64>) -> Self {
        Self { coefficients: coefficients.into_iter().map(Complex64::from).collect() }
    }

    /// The paper's test, exp(1/((2x/P − 1)² − 1)), as its series over |η| ≤ 300.
    ///
    /// Nothing may train, tune or select on it.
    pub(crate) fn bump() -> &'static Self {
        &BUMP
    }

    /// The exact solution at `time` in the grid's modes, onto which shorter waves alias. Modes
    /// beyond the end of the result are zero.
    pub(crate) fn modes(&self, equation: &Equation, grid: &Grid, time: f64) -> Vec<Complex64> {
        self.after(equation, grid, time).aliased(grid)
    }

    /// What the linear part of the equation makes of the series in this time.
    pub(crate) fn after(&self, equation: &Equation, grid: &Grid, time: f64) -> Self {
        let evolve =
            |(eta, b): (usize, &Complex64)| b * (equation.rate(grid.wavenumber(eta)) * time).exp();
        Self { coefficients: self.coefficients.iter().enumerate().map(evolve).collect() }
    }

    pub(crate) fn aliased(&self, grid: &Grid) -> Vec<Complex64> {
        let points = grid.points();
        let mut modes = vec![Complex64::ZERO; self.coefficients.len().min(grid.modes())];
        for ((eta, wave), alias) in self.coefficients.iter().enumerate().zip((0..points).cycle()) {
            if let Some(mode) = modes.get_mut(alias) {
                *mode += wave;
            }
            let mirror = if alias == 0 { 0 } else { points - alias };
            if eta > 0
                && let Some(mode) = modes.get_mut(mirror)
            {
                *mode += wave.conj();
            }
        }
        modes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bump_coefficients_match_quadrature() {
        let expected = [
            (0, 0.221996908084),
            (1, -0.0902524475443),
            (2, -0.0214287694428),
            (3, -0.00453105044281),
            (10, 0.000286542341139),
            (50, 3.86152224912e-08),
        ];
        for (eta, value) in expected {
            let error = (Series::bump().coefficients[eta] - value).norm();
            assert!(error < 1e-11 * f64::abs(value) + 1e-16, "η = {eta}");
        }
    }

    #[test]
    fn the_aliased_series_is_the_shifted_bump_on_any_grid() {
        let equation = Equation::new(-0.7, 0.0, 0.0).unwrap();
        for points in [3, 8, 51, 600, 1001] {
            let grid = Grid::new(points, 2.0).unwrap();
            let values =
                Fourier::new(points).synthesise(Series::bump().modes(&equation, &grid, 0.31));
            for (k, value) in values.iter().enumerate() {
                let x = (k as f64 * grid.spacing() + 0.7 * 0.31) % 2.0;
                // The terms beyond η = 300 sum to about 1e-14.
                assert!((value - (1.0 / ((x - 1.0).powi(2) - 1.0)).exp()).abs() < 2e-14);
            }
        }
    }
}
