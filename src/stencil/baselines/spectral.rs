//! A spectral solver on a model's own grid, whose error is what the grid alone costs.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::contender::ErrorMetric;
use crate::core::{Result, errors};
use crate::stencil::chaos::{Attractor, MOST_STARTS};
use crate::stencil::problem::{Series, Spectral, Truth};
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
        let (equation, grid, steps) = (*scheme.equation(), *scheme.grid(), AtomicUsize::new(0));
        let lost = || vec![f64::NAN; grid.points()];
        let mut limit =
            Self { points: grid.points(), dt: 0.0, max_error: 0.0, nrmse: None, lead_error: None };
        if let Some(reference) = metric.reference().filter(|_| scheme.is_chaotic()) {
            let attractor = Attractor::of(reference, scheme)?;
            let frames = attractor.headline(scheme);
            let lead = attractor.lead(frames, MOST_STARTS, |run| {
                let mut solver = Spectral::on_the_grid(&run[0], equation, grid);
                let frame = solver.frame(frames as f64 * attractor.gap).unwrap_or_else(lost);
                steps.fetch_add(solver.steps, Relaxed);
                frame
            });
            let (dt, error) =
                (lead.time * lead.starts as f64 / steps.into_inner() as f64, Some(lead.error));
            return Ok(Some(Self {
                dt,
                max_error: lead.max_error,
                nrmse: error,
                lead_error: error,
                ..limit
            }));
        }
        let (mut solver, mut ratios) = (None, Vec::new());
        let mut see = |time: f64, truth: &[f64]| match solver.as_mut().filter(|_| time > 0.0) {
            None => solver = Some(Spectral::on_the_grid(truth, equation, grid)),
            Some(solver) => {
                let found = errors(&Spectral::frame(solver, time).unwrap_or_else(lost), truth);
                (limit.max_error, limit.dt) =
                    (limit.max_error.max(found.largest), time / solver.steps as f64);
                ratios.push(found.relative);
            }
        };
        if let Some(reference) = metric.reference() {
            let gap = reference.frame_dt().unwrap_or(scheme.dt());
            reference.trajectories().for_each_frame(reference.frames(), 1, |frame, truth| {
                see(frame as f64 * gap, truth);
                Ok(())
            })?;
            limit.nrmse = Some(ratios.iter().sum::<f64>() / ratios.len() as f64);
        } else {
            let gap = metric.horizon(scheme) / 200.0;
            let frames = Truth::new(Series::bump(), equation, grid).frames(gap).zip(0..=200);
            frames.for_each(|(truth, frame)| see(f64::from(frame) * gap, &truth));
        }
        Ok(Some(limit))
    }

    /// The error that ranks the solver: `lead_error`, or else `max_error`.
    pub fn error(&self) -> f64 {
        self.nrmse.unwrap_or(self.max_error)
    }

    /// The multiply-adds of the transforms in a unit of time: two a stage, on half as many points again.
    pub(crate) fn work(&self) -> f64 {
        let padded = 1.5 * self.points as f64;
        8.0 * 1.25 * padded * padded.log2() / self.dt
    }
}
