//! The errors of a solver that does not share the model's grid or its way of stepping.

use super::contender::ErrorMetric;
use crate::core::{FrameGap, Result, cancel, errors, max_norm};
use crate::stencil::cases::Recording;
use crate::stencil::chaos::{Attractor, MOST_STARTS};
use crate::stencil::evaluate::FrameError;
use crate::stencil::problem::{Series, Truth};
use crate::stencil::scheme::Scheme;

/// A solver in motion. It gives its values on the grid of its start, at a time no earlier than the last.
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
        let mut frames = truth.frames(gap).take((until / gap).round().max(1.0) as usize + 1);
        let Some(mut forecast) = frames.next().map(|first| (self.start)(&first)) else {
            return f64::NAN;
        };
        let error = |(truth, k): (Vec<f64>, u32)| {
            gap_from(&mut forecast, f64::from(k) * gap, &truth).largest
        };
        max_norm(frames.zip(1..).map(error))
    }

    /// How many frames one step passes.
    fn stride(&self, gap: f64) -> usize {
        (self.scheme.dt() / gap).round().max(1.0) as usize
    }
}

fn gap_from(forecast: &mut Forecast, time: f64, truth: &[f64]) -> FrameGap {
    errors(&forecast(time).unwrap_or_else(|| vec![f64::NAN; truth.len()]), truth)
}
