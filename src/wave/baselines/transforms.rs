//! The time-dispersion transforms of Stork (2013) and Koene et al. (2018).
//!
//! One pass of leapfrog at the frequency ω does what the true equation does at (2/dt) sin(ω dt/2), in any medium. So a source
//! and the traces can be moved between those frequencies, which removes the error in time from the traces, but not from the field.

use std::f64::consts::{PI, TAU};

use crate::wave::band::unit_centres;
use crate::wave::run::Traces;

/// How many periods a run goes on after its end, over which the traces fade out.
pub(super) const FADE: f64 = 1.5;
/// The highest frequency that is kept, over the peak.
const HIGHEST: f64 = 4.0;

/// Times are in periods.
pub(super) struct Transforms {
    dt: f64,
    steps: usize,
    /// The angular frequencies of a cosine transform that is twice as long as the run, and their spacing.
    frequencies: Vec<f64>,
    gap: f64,
}

impl Transforms {
    pub(super) fn new(dt: f64, steps: usize) -> Self {
        let (top, duration) = ((TAU * HIGHEST).min(2.0 / dt), dt * steps as f64);
        let count = (top * duration / PI).ceil() as usize + 8;
        Self {
            dt,
            steps,
            frequencies: unit_centres(count).map(|it| top * it).collect(),
            gap: top / count as f64,
        }
    }

    /// The Ricker wavelet as leapfrog has to be given it.
    pub(super) fn wavelet(&self) -> Vec<f64> {
        let wave = |omega: f64, time: f64| {
            let meant = 2.0 / self.dt * (0.5 * omega * self.dt).sin();
            let frequency = meant / TAU;
            2.0 / PI.sqrt()
                * frequency.powi(2)
                * (-frequency.powi(2)).exp()
                * (omega * time - 1.5 * meant).cos()
        };
        let at = |step: usize| {
            self.frequencies.iter().map(|&omega| wave(omega, step as f64 * self.dt)).sum::<f64>()
                * self.gap
                / PI
        };
        (0..=self.steps).map(at).collect()
    }

    /// The traces of a run with that wavelet, at their true frequencies.
    pub(super) fn restored(&self, traces: &Traces) -> Traces {
        let (count, end) = (traces.receivers.len(), self.dt * self.steps as f64);
        let mut values = vec![0.0; traces.values.len()];
        let fades: Vec<f64> = (0..=self.steps)
            .map(|step| (0.5 * PI * ((end - step as f64 * self.dt) / FADE).min(1.0)).sin().powi(2))
            .collect();
        for &omega in &self.frequencies {
            let (seen, mut spectrum) = (2.0 * (0.5 * omega * self.dt).asin(), vec![0.0; count]);
            for (step, row) in traces.values.chunks(count).enumerate() {
                let weight = self.dt * fades[step] * (seen * step as f64).cos();
                spectrum.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
            }
            for (step, row) in values.chunks_mut(count).enumerate() {
                let weight = 2.0 * self.gap / PI * (omega * self.dt * step as f64).cos();
                row.iter_mut().zip(&spectrum).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        Traces { values, ..traces.clone() }
    }
}
