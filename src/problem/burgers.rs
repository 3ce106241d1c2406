//! A pseudo-spectral solver for the nonlinear equation, which gives the truth where no formula does.
//!
//! An integrating factor takes the linear part exactly, and RK4 the flux. The grid is refined
//! until the spectrum's tail is negligible, and each step is checked against two of half its size.

use num_complex::Complex64;

use super::{Equation, Fourier, Grid, Series};
use crate::numeric::max_norm;

/// The largest coefficient in the spectrum's tail, and the error of one step, relative to the
/// largest coefficient at the start.
const TOLERANCE: f64 = 1e-10;
/// The grid may have this many points, or eight times those that it starts with.
const MOST_POINTS: usize = 4096;
const MOST_STEPS: usize = 20_000;

type Modes = Vec<Complex64>;

pub(super) struct Burgers {
    equation: Equation,
    grid: Grid,
    fourier: Fourier,
    /// Those below a third of the points, onto which a square cannot alias.
    modes: Modes,
    points: usize,
    most_points: usize,
    tolerance: f64,
    time: f64,
    step: f64,
    /// The steps that were not cut short by a time that was asked for.
    full_steps: usize,
}

impl Burgers {
    pub(super) fn new(series: &Series, equation: Equation, grid: Grid) -> Self {
        let mut modes = series.coefficients().to_vec();
        let tolerance = TOLERANCE * max_norm(modes.iter().map(|b| b.norm()));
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
        }
    }

    /// The solution at a time no earlier than the last, unless it cannot be resolved by then.
    pub(super) fn at(&mut self, time: f64) -> Option<Series> {
        while self.time < time {
            let (left, step) = (time - self.time, self.step.min(time - self.time));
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
            if step < left || factor < 1.0 {
                self.step = factor * step;
            }
            if error > self.tolerance {
                continue;
            }
            if max_norm(fine[7 * fine.len() / 8..].iter().map(|b| b.norm())) > self.tolerance {
                self.refine()?;
                continue;
            }
            self.modes = fine
                .iter()
                .zip(coarse)
                .map(|(fine, coarse)| fine + (fine - coarse) / 15.0)
                .collect();
            self.time = if step < left { self.time + step } else { time };
        }
        Some(Series::new(self.modes.clone()))
    }

    pub(super) fn time(&self) -> f64 {
        self.time
    }

    fn refine(&mut self) -> Option<()> {
        self.points = Some(2 * self.points).filter(|&points| points <= self.most_points)?;
        self.modes.resize(self.points / 3, Complex64::ZERO);
        self.fourier = Fourier::new(self.points);
        Some(())
    }

    /// −β (u²/2)_x.
    fn flux(&mut self, modes: Modes) -> Modes {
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

    /// One step of RK4 in the variables exp(−λt) b.
    fn advance(&mut self, u: &Modes, step: f64) -> Modes {
        let each = |value: &dyn Fn(usize) -> Complex64| (0..u.len()).map(value).collect::<Modes>();
        let e = each(&|k| (self.equation.rate(self.grid.wavenumber(k)) * 0.5 * step).exp());
        let a = self.flux(u.clone());
        let b = self.flux(each(&|k| e[k] * (u[k] + 0.5 * step * a[k])));
        let c = self.flux(each(&|k| e[k] * u[k] + 0.5 * step * b[k]));
        let d = self.flux(each(&|k| e[k] * (e[k] * u[k] + step * c[k])));
        each(&|k| {
            e[k] * (e[k] * (u[k] + step / 6.0 * a[k]) + step / 3.0 * (b[k] + c[k]))
                + step / 6.0 * d[k]
        })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::super::Truth;
    use super::*;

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
