//! A spectral solver on a model's own grid, whose error is what the grid alone costs.

use std::sync::{Arc, Mutex};

use super::forecast::{Forecast, Forecaster};
use super::metric::ErrorMetric;
use crate::core::{Result, rounded};
use crate::stencil::problem::Spectral;
use crate::stencil::scheme::Scheme;

/// The errors of a dealiased spectral solver with ETDRK4, in steps so short that they add none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpectralLimit {
    /// The number of grid points, which is the first model's.
    pub points: usize,
    /// The solver's mean time step.
    pub dt: f64,
    /// The largest error against the reference, or else on the bump. For a chaotic equation, at the lead time.
    pub max_error: f64,
    /// The nRMSE against the reference, if there is one. For a chaotic equation, at the lead time.
    pub nrmse: Option<f64>,
    /// For a chaotic equation whose waves grow at the rate σ, ‖error‖₂/‖truth‖₂ at a lead time of 2.5/σ.
    pub lead_error: Option<f64>,
}

impl SpectralLimit {
    /// Measures the solver, if the equation is nonlinear with higher terms and the metric is no band.
    pub(crate) fn of(scheme: &Scheme, metric: ErrorMetric) -> Result<Option<Self>> {
        if !scheme.equation().is_stiff() || metric.band().is_some() {
            return Ok(None);
        }
        let (equation, grid) = (*scheme.equation(), *scheme.grid());
        // The steps that all runs have taken, and the time that they have covered.
        let taken = Arc::new(Mutex::new((0, 0.0)));
        let start = |frame: &[f64]| -> Forecast {
            let (mut solver, taken) = (Spectral::on_the_grid(frame, equation, grid), taken.clone());
            Box::new(move |time| {
                let before = (solver.steps, solver.time());
                let frame = solver.frame(time);
                let mut taken = taken.lock().ok()?;
                *taken = (taken.0 + solver.steps - before.0, taken.1 + solver.time() - before.1);
                frame
            })
        };
        let (max_error, nrmse) =
            Forecaster { scheme, start: &start }.errors(metric, metric.horizon(scheme))?;
        // Threads add the times in any order, so their last digits are dropped.
        let dt = taken.lock().map_or(f64::NAN, |taken| rounded(taken.1 / taken.0 as f64, 6));
        let lead_error = if scheme.is_chaotic() { nrmse } else { None };
        Ok(Some(Self { points: grid.points(), dt, max_error, nrmse, lead_error }))
    }

    /// The error that ranks the solver: `nrmse`, or else `max_error`.
    pub fn error(&self) -> f64 {
        self.nrmse.unwrap_or(self.max_error)
    }

    pub(crate) fn work(&self) -> f64 {
        spectral_work(self.points, self.dt)
    }
}

/// The multiply-adds of the transforms in a unit of time: two a stage, on half as many points again.
pub(super) fn spectral_work(points: usize, dt: f64) -> f64 {
    let padded = 1.5 * points as f64;
    8.0 * 1.25 * padded * padded.log2() / dt
}
