//! A pseudo-spectral solver for the nonlinear equation, which gives the truth where no formula does.
//!
//! An exponential integrator takes the linear part exactly. The grid is refined
//! until the spectrum's tail is negligible, and each step is checked against two of half its size.

use std::sync::Arc;

use num_complex::Complex64;

use super::equation::Equation;
use super::exponential::{Modes, Phis, integrating_factor, phi, time_differencing};
use super::grid::Grid;
use super::series::Series;
use crate::core::{Fourier, max_norm};

/// The largest coefficient in the spectrum's tail, and the error of one step, relative to the
/// largest coefficient at the start.
const TOLERANCE: f64 = 1e-10;
/// The tolerance with higher terms, whose short waves would make `TOLERANCE` too expensive.
const STIFF_TOLERANCE: f64 = 1e-8;
/// The grid may have this many points, or eight times the points that it starts with.
const MOST_POINTS: usize = 4096;
const MOST_STEPS: usize = 20_000;

pub(crate) struct Spectral {
    equation: Equation,
    grid: Grid,
    fourier: Fourier,
    /// The modes below a third of the points, onto which a square cannot alias.
    modes: Modes,
    points: usize,
    most_points: usize,
    tolerance: f64,
    time: f64,
    step: f64,
    /// The steps that were not cut short by a time that was asked for.
    full_steps: usize,
    /// All the steps that the solver has kept, counting each half step.
    pub steps: usize,
    /// Whether the solver keeps the modes that it starts with, as a solver on a coarse grid does.
    is_fixed: bool,
    /// The latest φ functions, each with the time that it is for.
    phis: Vec<(f64, Arc<Phis>)>,
    /// Says whether to give up, at each step.
    is_interrupted: Option<fn() -> bool>,
}

impl Spectral {
    pub(crate) fn new(series: &Series, equation: Equation, grid: Grid) -> Self {
        Self::within(
            if equation.has_higher_terms() { STIFF_TOLERANCE } else { TOLERANCE },
            series,
            equation,
            grid,
        )
    }

    /// The best that a solver can do with a frame's own modes: it is free of aliasing, and of error in time.
    pub(crate) fn on_the_grid(frame: &[f64], equation: Equation, grid: Grid) -> Self {
        let series = Series::through(frame);
        let (modes, fine) = (series.coefficients().to_vec(), Self::new(&series, equation, grid));
        let points = 3 * modes.len().next_multiple_of(2);
        Self { modes, points, fourier: Fourier::new(points), is_fixed: true, ..fine }
    }

    /// A solver with this tolerance, relative to the largest coefficient at the start.
    pub(crate) fn within(tolerance: f64, series: &Series, equation: Equation, grid: Grid) -> Self {
        let mut modes = series.coefficients().to_vec();
        let tolerance = tolerance * max_norm(modes.iter().map(|b| b.norm()));
        let needed = modes.iter().rposition(|b| b.norm() > tolerance).unwrap_or(0);
        let points = (4 * needed + 32).next_power_of_two();
        modes.resize(points / 3, Complex64::ZERO);
        let (fourier, most_points) = (Fourier::new(points), MOST_POINTS.max(8 * points));
        Self {
            equation,
            grid,
            fourier,
            modes,
            points,
            most_points,
            tolerance,
            time: 0.0,
            step: f64::INFINITY,
            full_steps: 0,
            steps: 0,
            is_fixed: false,
            phis: Vec::new(),
            is_interrupted: None,
        }
    }

    /// The solution at a time no earlier than the last, unless it cannot be resolved by then.
    pub(crate) fn at(&mut self, time: f64) -> Option<Series> {
        while self.time < time {
            if self.is_interrupted.is_some_and(|it| it()) {
                return None;
            }
            let left = time - self.time;
            // Steps that divide the time evenly have the same lengths again and again.
            let step = if self.equation.has_higher_terms() {
                left / (left / self.step).ceil().max(1.0)
            } else {
                self.step.min(left)
            };
            self.full_steps += usize::from(step < left);
            if self.full_steps > MOST_STEPS {
                return None;
            }
            let start = self.modes.clone();
            let (coarse, halfway) = (self.advance(&start, step), self.advance(&start, 0.5 * step));
            let fine = self.advance(&halfway, 0.5 * step);
            // The error of the two half steps is a fifteenth of their gap from the whole one.
            let error = max_norm(fine.iter().zip(&coarse).map(|(a, b)| (a - b).norm())) / 15.0;
            let factor = (0.8 * (self.tolerance / error).powf(0.2)).clamp(0.1, 2.0);
            if step < left
                || factor < 1.0
                || (self.equation.has_higher_terms() && factor * step > self.step)
            {
                self.step = factor * step;
            }
            if error > self.tolerance {
                continue;
            }
            let tail = max_norm(fine[7 * fine.len() / 8..].iter().map(|b| b.norm()));
            if !self.is_fixed && tail > self.tolerance {
                // A tail that is mostly the step's own error needs a shorter step, and no finer grid.
                if self.refine().is_none() {
                    self.step = (150.0 * error > tail).then_some(0.5 * step)?;
                }
                continue;
            }
            self.modes = fine
                .iter()
                .zip(coarse)
                .map(|(fine, coarse)| fine + (fine - coarse) / 15.0)
                .collect();
            self.steps += 2;
            self.time = if step < left { self.time + step } else { time };
        }
        Some(Series::new(self.modes.clone()))
    }

    /// Takes one step of this length, whatever its error.
    pub(crate) fn take_step(&mut self, step: f64) {
        self.modes = self.advance(&self.modes.clone(), step);
        self.time += step;
    }

    /// The present values on the grid.
    pub(crate) fn values(&self) -> Vec<f64> {
        Series::new(self.modes.clone()).values(&self.grid)
    }

    /// The solver, made to give up as soon as `is_interrupted` returns true.
    pub(crate) fn until(self, is_interrupted: fn() -> bool) -> Self {
        Self { is_interrupted: Some(is_interrupted), ..self }
    }

    pub(crate) fn time(&self) -> f64 {
        self.time
    }

    fn refine(&mut self) -> Option<()> {
        self.points = Some(2 * self.points).filter(|&points| points <= self.most_points)?;
        self.modes.resize(self.points / 3, Complex64::ZERO);
        self.fourier = Fourier::new(self.points);
        Some(())
    }

    /// −β (u²/2)_x.
    fn nonlinear_term(&mut self, modes: Modes) -> Modes {
        let count = modes.len();
        let squares: Vec<f64> = self.fourier.synthesise(modes).iter().map(|u| u * u).collect();
        let factor = |mode| {
            Complex64::new(0.0, -0.5 * self.equation.nonlinearity() * self.grid.wavenumber(mode))
        };
        self.fourier
            .analyse(&squares)
            .into_iter()
            .take(count)
            .enumerate()
            .map(|(mode, b)| b * factor(mode))
            .collect()
    }

    fn rates(&self) -> impl Iterator<Item = Complex64> {
        (0..self.modes.len()).map(|mode| self.equation.rate(self.grid.wavenumber(mode)))
    }

    fn advance(&mut self, u: &Modes, step: f64) -> Modes {
        if !self.equation.has_higher_terms() {
            return integrating_factor(u, &self.rates().collect(), step, &mut |modes| {
                self.nonlinear_term(modes)
            });
        }
        let [half, whole] = [0.5 * step, step].map(|time| self.phis(time));
        time_differencing(u, [&half, &whole], step, &mut |modes| self.nonlinear_term(modes))
    }

    /// The φ functions of each mode for this time. They cost more than a step does, so the latest are kept.
    fn phis(&mut self, time: f64) -> Arc<Phis> {
        let fits = |it: &&(f64, Arc<Phis>)| {
            (it.0 / time - 1.0).abs() < 1e-11 && it.1.len() == self.modes.len()
        };
        if let Some((_, known)) = self.phis.iter().find(fits) {
            return known.clone();
        }
        let phis = Arc::new(self.rates().map(|rate| phi(rate * time)).collect());
        self.phis.truncate(15);
        self.phis.insert(0, (time, phis));
        self.phis[0].1.clone()
    }

    /// The values on the grid at a time no earlier than the last.
    pub(crate) fn frame(&mut self, time: f64) -> Option<Vec<f64>> {
        Some(self.at(time)?.values(&self.grid))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::stencil::problem::truth::Truth;

    #[test]
    fn the_solver_matches_a_cole_hopf_solution() {
        // u = −(2ν/β) φ_x/φ, where φ = a + exp(−νk²t) cos k(x − ct) solves the linear equation.
        let (c, nu, beta, a, k) = (0.4, 0.03, -1.5, 1.02, TAU / 2.0);
        let exact = |x: f64, t: f64| {
            let (decay, phase) = ((-nu * k * k * t).exp(), k * (x - c * t));
            2.0 * nu / beta * k * decay * phase.sin() / (a + decay * phase.cos())
        };
        let start: Vec<f64> = (0..1024).map(|j| exact(f64::from(j) / 512.0, 0.0)).collect();
        let series = Series::new(Fourier::new(1024).analyse(&start));
        let mut truth =
            Truth::new(&series, Equation::new(c, nu, beta).unwrap(), Grid::new(50, 2.0).unwrap());
        for t in [0.01, 0.3, 4.0] {
            let errors = truth
                .at(t)
                .unwrap()
                .into_iter()
                .zip(0..)
                .map(|(u, j)| u - exact(f64::from(j) / 25.0, t));
            assert!(max_norm(errors) < 1e-8);
        }
    }

    #[test]
    fn the_solver_carries_a_soliton_of_kdv() {
        // u = (s/2) sech²(√s (x − st)/2) solves u_t + 6 u u_x + u_xxx = 0.
        let soliton = |x: f64, t: f64| 0.5 / (0.5 * (x - t - 25.0)).cosh().powi(2);
        let grid = Grid::new(256, 64.0).unwrap();
        let frame = |t: f64| (0..256).map(|k| soliton(f64::from(k) / 4.0, t)).collect::<Vec<_>>();
        let equation = Equation::with_higher_terms([0.0, 0.0, 1.0, 0.0], 6.0).unwrap();
        let series = Series::through(&frame(0.0));
        for mut solver in [
            Spectral::new(&series, equation, grid),
            Spectral::on_the_grid(&frame(0.0), equation, grid),
        ] {
            assert!(
                max_norm(crate::core::difference(&solver.frame(10.0).unwrap(), &frame(10.0)))
                    < 1e-6
            );
        }
    }

    #[test]
    fn an_inviscid_wave_is_followed_until_it_nearly_breaks_and_no_further() {
        // cos x breaks at t = 1, and until then u = cos(x − ut).
        let equation = Equation::new(0.0, 0.0, 1.0).unwrap();
        let series = Series::even([0.0, 0.5]);
        let mut truth = Truth::new(&series, equation, Grid::new(64, TAU).unwrap());
        let errors = truth
            .at(0.9)
            .unwrap()
            .into_iter()
            .zip(0..)
            .map(|(u, j)| u - (TAU * f64::from(j) / 64.0 - 0.9 * u).cos());
        assert!(max_norm(errors) < 1e-8 && truth.at(1.01).is_none());
    }
}
