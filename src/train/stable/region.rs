//! The stable set: sampled for the barrier, scanned between the samples, and proved.

use std::f64::consts::PI;

use crate::error::Result;
use crate::nn::Barrier;
use crate::optim::Objective;
use crate::scheme::Scheme;
use crate::stability::{Certificate, Growth, SPEEDS};

/// How many speeds a result is scanned at. The optimiser slips out between any that it is shown.
const LAST_SPEEDS: u32 = 32 * (SPEEDS - 1) + 1;

/// A speed and a wavenumber.
pub(super) type Sample = (f64, f64);

pub(super) struct Region {
    scheme: Scheme,
    /// The scheme at each sampled speed, with its wavenumbers.
    samples: Vec<(Scheme, Vec<f64>)>,
    pub barrier: Barrier,
}

impl Region {
    pub(super) fn new(scheme: &Scheme) -> Self {
        let halving = (1..=8).map(|k| PI / 128.0 / f64::from(1 << k));
        let thetas: Vec<f64> =
            (1..=128).map(|k| PI * f64::from(k) / 128.0).chain(halving).collect();
        let samples: Vec<_> =
            scheme.at_speeds(5).into_iter().map(|at| (at, thetas.clone())).collect();
        Self { barrier: Barrier::new(&samples), scheme: scheme.clone(), samples }
    }

    /// Whether the weights are stable at the samples and between them.
    pub(super) fn contains(&self, weights: &[f64]) -> Result<bool> {
        Ok(self.barrier.value(weights)?.is_finite() && self.offenders(weights)?.is_empty())
    }

    /// Where a dense scan finds growth. It also looks halfway between the speeds of the proof.
    pub(super) fn offenders(&self, weights: &[f64]) -> Result<Vec<Sample>> {
        self.scan(weights, 2 * SPEEDS - 1)
    }

    /// What stands against weights as a result: the proof's objection, or else growth between its
    /// speeds. `None` accepts them.
    pub(super) fn objections(&self, weights: &[f64]) -> Result<Option<Vec<Sample>>> {
        Ok(match Certificate::of(&self.scheme.with_parameters(weights)?) {
            Certificate::Proved if self.scheme.speed_range().is_none() => None,
            Certificate::Proved => {
                Some(self.scan(weights, LAST_SPEEDS)?).filter(|all| !all.is_empty())
            }
            Certificate::Grows { wavenumber, speed, .. }
            | Certificate::RepeatedRoot { wavenumber, speed } => Some(vec![(speed, wavenumber)]),
            Certificate::Linearised | Certificate::Undecided => Some(Vec::new()),
        })
    }

    fn scan(&self, weights: &[f64], speeds: u32) -> Result<Vec<Sample>> {
        let growing = |at: Scheme| {
            let peaks =
                Growth::of(&at).peaks().into_iter().filter(|peak| peak.radius > Barrier::RADIUS);
            peaks.map(move |peak| (at.equation().speed(), peak.theta))
        };
        Ok(self
            .scheme
            .with_parameters(weights)?
            .at_speeds(speeds)
            .into_iter()
            .flat_map(growing)
            .collect())
    }

    pub(super) fn add_samples(&mut self, samples: &[Sample]) -> Result<()> {
        for &(speed, theta) in samples {
            match self.samples.iter_mut().find(|(at, _)| at.equation().speed() == speed) {
                Some((_, thetas)) => thetas.push(theta),
                None => self.samples.push((self.scheme.at_speed(speed)?, vec![theta])),
            }
        }
        self.barrier = Barrier::new(&self.samples);
        Ok(())
    }
}
