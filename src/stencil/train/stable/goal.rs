//! What the stable method minimises, and roughly how that curves.

use std::sync::{Mutex, MutexGuard, PoisonError};

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::core::{Goal, Objective, Result, Sum, constant_curvature, symbol};
use crate::settings::Engine;
use crate::stencil::cases::Windows;
use crate::stencil::nn::Recurrence;
use crate::stencil::scheme::{Parts, combine};
use crate::stencil::train::constraints::Constraints;

/// The recurrent loss of some windows, each with its share.
pub(super) struct MixedLoss {
    mixture: Vec<(f64, Windows)>,
    sum: Sum<dyn Recurrence>,
    /// The latest point and its loss, which the search asks for again after each step.
    latest: Mutex<(Vec<f64>, f64)>,
}

impl MixedLoss {
    /// Without an engine, each of the windows gets the default for its equation.
    pub(super) fn new(mixture: Vec<(f64, Windows)>, engine: Option<Engine>) -> Result<Self> {
        let loss = |(share, windows): &(f64, Windows)| {
            let engine = Engine::or_default(engine, &windows.scheme);
            Ok((*share, engine.loss(windows, &Parts::of(&windows.scheme))?))
        };
        let sum = Sum(mixture.iter().map(loss).collect::<Result<_>>()?);
        Ok(Self { sum, mixture, latest: Mutex::default() })
    }

    fn latest(&self) -> MutexGuard<'_, (Vec<f64>, f64)> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The goal of a search under these constraints.
    pub(super) fn goal(&mut self, constraints: &Constraints) -> Goal<'_> {
        self.sum.0.iter_mut().for_each(|(_, loss)| loss.set_parts(&constraints.parts));
        let (curvature, signal) = gauss_newton(&self.mixture, constraints);
        Goal {
            loss: self,
            curvature: constant_curvature(curvature),
            floor: signal * f64::EPSILON.powi(2),
        }
    }
}

impl Objective for MixedLoss {
    fn value(&self, x: &[f64]) -> Result<f64> {
        let mut latest = self.latest();
        if latest.0 != x {
            *latest = (x.into(), self.sum.value(x)?);
        }
        Ok(latest.1)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.sum.gradient(x).inspect(|(value, _)| *self.latest() = (x.into(), *value))
    }
}

/// The loss's curvature in the free directions, and the signal's sum of squares.
pub(super) fn gauss_newton(
    mixture: &[(f64, Windows)],
    constraints: &Constraints,
) -> (DMatrix<f64>, f64) {
    let Constraints { parts, directions, .. } = constraints;
    let (mut rows, mut signal) = (Vec::new(), 0.0);
    // A nonlinear equation curves roughly as its linearisations do.
    let linear = mixture.iter().flat_map(|(share, windows)| {
        let schemes = if windows.scheme.equation().is_linear() {
            vec![windows.scheme.clone()]
        } else {
            windows.scheme.at_speeds(3)
        };
        let share = share / schemes.len() as f64;
        schemes.into_iter().map(move |scheme| (share, scheme, windows))
    });
    for (share, scheme, windows) in linear {
        let window = windows.window;
        let moves: Vec<_> = directions
            .iter()
            .map(|direction| parts.split(direction))
            .map(|(weights, alpha)| {
                (combine(&scheme.step_scales(), weights), alpha.unwrap_or_default())
            })
            .collect();
        // After q steps, an error δz in z has become q·δz in the mode.
        let steps: f64 = (1..=window.unroll).map(|q| ((q * window.substeps) as f64).powi(2)).sum();
        let power = windows.power();
        signal += share * power.iter().sum::<f64>() * window.unroll as f64;
        // Beyond a thousand modes, neighbours say the same.
        let mut mode = 1;
        while mode < power.len() {
            let end = (mode + 1 + mode / 1000).min(power.len());
            let size = (share * steps * power[mode..end].iter().sum::<f64>()).sqrt();
            let theta = scheme.grid().theta(mode);
            // A change of α acts as δz = z Σ δα_l g^(−l), where z is about log g and |g| about 1.
            let z = scheme.exact_exponent(theta);
            let by_alpha = |alpha: &[f64]| {
                alpha
                    .iter()
                    .rev()
                    .fold(Complex64::ZERO, |sum, change| sum * Complex64::cis(-z.im) + z * change)
            };
            let changes: Vec<_> = moves
                .iter()
                .map(|(stencil, alpha)| size * (symbol(stencil, theta) + by_alpha(alpha)))
                .collect();
            rows.extend(changes.iter().map(|z| z.re).chain(changes.iter().map(|z| z.im)));
            mode = end;
        }
    }
    let stacked = DMatrix::from_row_slice(rows.len() / directions.len(), directions.len(), &rows);
    (stacked.qr().r(), signal)
}
