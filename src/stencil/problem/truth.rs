//! The true solution on a periodic line: exact for a linear equation, and else from the spectral solver.

use num_complex::Complex64;

use super::equation::Equation;
use super::grid::Grid;
use super::series::Series;
use super::spectral::Spectral;
use crate::core::{Fourier, rounded};

/// The true solution on a grid, from some initial data.
pub(crate) struct Truth<'a> {
    series: &'a Series,
    equation: Equation,
    grid: Grid,
    fourier: Fourier,
    solver: Option<Spectral>,
}

impl<'a> Truth<'a> {
    pub(crate) fn new(series: &'a Series, equation: Equation, grid: Grid) -> Self {
        let solver = (!equation.is_linear()).then(|| Spectral::new(series, equation, grid));
        Self { series, equation, grid, fourier: Fourier::new(grid.points()), solver }
    }

    /// The solution at a time no earlier than the last. A nonlinear equation has none once the
    /// solution is too steep for the solver.
    pub(crate) fn at(&mut self, time: f64) -> Option<Vec<f64>> {
        let modes = match &mut self.solver {
            Some(solver) => solver.at(time)?.aliased(&self.grid),
            None => self.series.modes(&self.equation, &self.grid, time),
        };
        Some(self.fourier.synthesise(modes))
    }

    /// `until`, or a round time shortly before the solution becomes too steep if that is earlier.
    /// The time depends on no scheme, so that all are tested for as long.
    pub(crate) fn resolved_until(self, until: f64) -> f64 {
        let Some(mut solver) = self.solver else { return until };
        match solver.at(until) {
            Some(_) => until,
            None => rounded(0.9 * solver.time(), 2),
        }
    }

    /// The solution at the times 0, dt, 2 dt, …, for as long as there is one.
    pub(crate) fn frames(mut self, dt: f64) -> impl Iterator<Item = Vec<f64>> {
        let ones = Series::new(vec![Complex64::ONE; self.series.coefficients().len()]);
        let (factors, mut now) = (ones.after(&self.equation, &self.grid, dt), ones);
        (0u64..).map_while(move |frame| {
            if self.solver.is_some() {
                return self.at(frame as f64 * dt);
            }
            // Products are far cheaper than exponentials, but gather rounding.
            now = match frame % 16 {
                0 => self.series.after(&self.equation, &self.grid, frame as f64 * dt),
                _ => Series::new(
                    now.coefficients()
                        .iter()
                        .zip(factors.coefficients())
                        .map(|(b, factor)| b * factor)
                        .collect(),
                ),
            };
            Some(self.fourier.synthesise(now.aliased(&self.grid)))
        })
    }
}
