//! The errors of a solver that does not share the model's grid or its way of stepping.

use super::metric::ErrorMetric;
use crate::core::{FrameGap, Result, cancel, errors, max_norm};
use crate::stencil::cases::Recording;
use crate::stencil::chaos::{Attractor, MOST_STARTS};
use crate::stencil::evaluate::FrameError;
use crate::stencil::problem::{Grid, Series, Spectral, Truth};
use crate::stencil::scheme::{Scheme, Solver};

/// A solver that has been started. It gives its values on the grid of its start, at a time no earlier than the last.
pub(super) type Forecast = Box<dyn FnMut(f64) -> Option<Vec<f64>>>;

/// How a solver is run beside a model.
pub(super) struct Forecaster<'a> {
    /// The equation, the grid that the solver starts on where there is no reference, and the solver's step.
    pub scheme: &'a Scheme,
    /// Starts the solver from a frame, on any number of points.
    pub start: &'a (dyn Fn(&[f64]) -> Forecast + Sync),
}

impl Forecaster<'_> {
    /// The largest error, and against a reference the nRMSE. For a chaotic equation, both are at the lead time.
    pub(super) fn errors(&self, metric: ErrorMetric, until: f64) -> Result<(f64, Option<f64>)> {
        let Some(reference) = metric.reference() else {
            return Ok((self.on_the_bump(until), None));
        };
        if self.scheme.is_chaotic() {
            let attractor = Attractor::of(reference, self.scheme)?;
            let stride = self.stride(attractor.gap);
            let frames = (attractor.headline(self.scheme) / stride * stride).max(1);
            let lead = attractor.lead(frames, MOST_STARTS, |run| {
                (self.start)(&run[0])(frames as f64 * attractor.gap)
                    .unwrap_or_else(|| vec![f64::NAN; run[0].len()])
            });
            return Ok((lead.max_error, Some(lead.error)));
        }
        let frames = self.frames(reference)?;
        let nrmse = frames.iter().map(|it| it.nrmse).sum::<f64>() / frames.len() as f64;
        Ok((max_norm(frames.iter().map(|it| it.max_error)), Some(nrmse)))
    }

    /// The error at each frame of a reference that the solver's steps land on.
    pub(super) fn frames(&self, reference: &Recording) -> Result<Vec<FrameError>> {
        let gap = reference.frame_dt().unwrap_or(self.scheme.dt());
        let stride = self.stride(gap);
        let count = (reference.frames() - 1) / stride;
        let blank = |k| FrameError { time: (k * stride) as f64 * gap, max_error: 0.0, nrmse: 0.0 };
        let (mut frames, mut forecast): (Vec<_>, _) = ((1..=count).map(blank).collect(), None);
        reference.trajectories().for_each_frame(count + 1, stride, |index, truth| {
            match (index.checked_sub(1), &mut forecast) {
                (Some(predicted), Some(forecast)) => {
                    let frame = &mut frames[predicted];
                    let found = gap_from(forecast, frame.time, truth);
                    frame.max_error = frame.max_error.max(found.largest);
                    frame.nrmse += found.relative / reference.cases() as f64;
                }
                _ => forecast = Some((self.start)(truth)),
            }
            cancel::check()
        })?;
        Ok(frames)
    }

    /// The largest error at some 200 times.
    fn on_the_bump(&self, until: f64) -> f64 {
        let gap = self.scheme.dt() * (until / 200.0 / self.scheme.dt()).ceil();
        let truth = Truth::new(Series::bump(), *self.scheme.equation(), *self.scheme.grid());
        let count = (until / gap).round().max(1.0) as usize;
        let mut frames = truth.frames(gap).take(count + 1);
        let Some(mut forecast) = frames.next().map(|first| (self.start)(&first)) else {
            return f64::NAN;
        };
        let error = |(truth, k): (Vec<f64>, u32)| {
            gap_from(&mut forecast, f64::from(k) * gap, &truth).largest
        };
        let errors: Vec<_> = frames.zip(1..).map(error).collect();
        // A run that ends early has had less time to go wrong, so it must not win.
        if 10 * errors.len() < 9 * count { f64::INFINITY } else { max_norm(errors) }
    }

    /// How many frames one step passes.
    fn stride(&self, gap: f64) -> usize {
        (self.scheme.dt() / gap).round().max(1.0) as usize
    }
}

fn gap_from(forecast: &mut Forecast, time: f64, truth: &[f64]) -> FrameGap {
    errors(&forecast(time).unwrap_or_else(|| vec![f64::NAN; truth.len()]), truth)
}

/// What steps a contender.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Runner {
    /// The contender's scheme, on the grid of any reference.
    Scheme,
    /// The contender's scheme, on a finer grid.
    FinerScheme,
    /// A dealiased spectral solver, with the grid and the step of the contender's scheme.
    Spectral,
}

impl Runner {
    /// Calls `measure` with the solver that this runner makes of a scheme.
    pub(super) fn forecaster<T>(self, scheme: &Scheme, measure: impl FnOnce(Forecaster) -> T) -> T {
        let start = |frame: &[f64]| -> Forecast {
            let (fine, dt, points) = (*scheme.grid(), scheme.dt(), frame.len());
            let first = interpolated(frame, fine.points());
            let mut taken = 0;
            let mut due = move |time: f64| {
                let wanted = (time / dt).round() as u64;
                std::mem::replace(&mut taken, wanted)..wanted
            };
            match self {
                Self::Scheme | Self::FinerScheme => {
                    let mut solver = Solver::new(scheme, vec![first]);
                    Box::new(move |time| {
                        due(time).for_each(|_| solver.step());
                        Some(interpolated(solver.frame(), points))
                    })
                }
                Self::Spectral => {
                    let mut solver = Spectral::on_the_grid(&first, *scheme.equation(), fine);
                    Box::new(move |time| {
                        due(time).for_each(|_| solver.take_step(dt));
                        Some(interpolated(&solver.values(), points))
                    })
                }
            }
        };
        measure(Forecaster { scheme, start: &start })
    }
}

/// The values of a periodic frame on another number of points.
fn interpolated(frame: &[f64], points: usize) -> Vec<f64> {
    match Grid::new(points, 1.0) {
        Ok(grid) if points != frame.len() => Series::through(frame).values(&grid),
        _ => frame.to_vec(),
    }
}
