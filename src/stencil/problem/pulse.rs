//! The tests of a scheme with boundaries. Nothing may train, tune or select on them.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::equation::Equation;
use super::grid::Grid;

/// The Gaussian's standard deviation at the start, as a share of the length.
const WIDTH: f64 = 0.04;

/// An exact solution of height 1 on the whole line, whose data the boundaries are given.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pulse {
    speed: f64,
    diffusivity: f64,
    form: PulseForm,
    /// How long the test lasts.
    pub until: f64,
}

#[derive(Clone, Copy, Debug)]
enum PulseForm {
    Gaussian {
        centre: f64,
        variance: f64,
    },
    /// The imaginary part of exp(κ (x − origin) + λt).
    Wave {
        origin: f64,
        kappa: Complex64,
        lambda: Complex64,
    },
}

impl Pulse {
    /// A Gaussian. If advection dominates, it comes in from outside and leaves again. Otherwise it starts near a boundary.
    pub(crate) fn new(equation: &Equation, grid: &Grid) -> Self {
        let (speed, diffusivity, length) =
            (equation.speed(), equation.diffusivity(), grid.period());
        let (inward, until) = if diffusivity < 0.05 * speed.abs() * length {
            (-0.3, 2.0 * length / speed.abs())
        } else {
            (0.1, 0.1 * length * length / diffusivity)
        };
        let centre = length * if speed < 0.0 { 1.0 - inward } else { inward };
        Self {
            speed,
            diffusivity,
            form: PulseForm::Gaussian { centre, variance: (WIDTH * length).powi(2) },
            until,
        }
    }

    /// A wave of so many cells that the upstream boundary drives, for at most twenty of its periods.
    pub(crate) fn wave(equation: &Equation, grid: &Grid, cells: f64) -> Self {
        let Self { speed, diffusivity, until, .. } = Self::new(equation, grid);
        let k = TAU / (cells * grid.spacing());
        // With this decay in x, the wave neither grows nor decays in t.
        let decay = 2.0 * diffusivity * k * k / (speed.abs() + speed.hypot(2.0 * diffusivity * k));
        let (origin, way) = if speed < 0.0 { (grid.period(), -1.0) } else { (0.0, 1.0) };
        let kappa = way * Complex64::new(-decay, k);
        let lambda = (diffusivity * kappa - speed) * kappa;
        Self {
            speed,
            diffusivity,
            form: PulseForm::Wave { origin, kappa, lambda },
            until: until.min(20.0 * TAU / lambda.norm()),
        }
    }

    /// How far back in time the pulse can be followed. Earlier, a Gaussian that diffuses narrows to a point.
    pub(super) fn earliest(&self) -> f64 {
        match self.form {
            PulseForm::Gaussian { variance, .. } => -0.25 * variance / self.diffusivity.abs(),
            PulseForm::Wave { .. } => f64::NEG_INFINITY,
        }
    }

    /// u and u_x as functions of x.
    pub(crate) fn at(&self, time: f64) -> impl Fn(f64) -> [f64; 2] {
        let (form, moved, spread) = (self.form, self.speed * time, 2.0 * self.diffusivity * time);
        let (height, curvature) = match form {
            PulseForm::Gaussian { variance, .. } => {
                ((variance / (variance + spread)).sqrt(), -1.0 / (variance + spread))
            }
            PulseForm::Wave { .. } => (1.0, 0.0),
        };
        move |x| match form {
            PulseForm::Gaussian { centre, .. } => {
                let exponent = 0.5 * curvature * (x - centre - moved).powi(2);
                let u = if exponent < -100.0 { 0.0 } else { height * exponent.exp() };
                [u, curvature * (x - centre - moved) * u]
            }
            PulseForm::Wave { origin, kappa, lambda } => {
                let u = (kappa * (x - origin) + lambda * time).exp();
                [u.im, (kappa * u).im]
            }
        }
    }

    pub(crate) fn frame(&self, grid: &Grid, time: f64) -> Vec<f64> {
        let (shape, spacing) = (self.at(time), grid.spacing());
        (0..grid.points()).map(|k| shape(k as f64 * spacing)[0]).collect()
    }
}
