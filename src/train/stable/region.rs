//! The stable set: sampled for the barrier, scanned between the samples, and proved.

use std::f64::consts::PI;

use crate::error::Result;
use crate::nn::Barrier;
use crate::optim::Objective;
use crate::scheme::Scheme;
use crate::stability::{Certificate, Growth};

pub(super) struct Region {
    scheme: Scheme,
    thetas: Vec<f64>,
    pub barrier: Barrier,
}

impl Region {
    pub(super) fn new(scheme: &Scheme) -> Self {
        let halving = (1..=8).map(|k| PI / 128.0 / f64::from(1 << k));
        let thetas: Vec<f64> =
            (1..=128).map(|k| PI * f64::from(k) / 128.0).chain(halving).collect();
        Self {
            barrier: Barrier::new(std::slice::from_ref(scheme), &thetas),
            scheme: scheme.clone(),
            thetas,
        }
    }

    /// Whether the weights are stable at the samples and between them.
    pub(super) fn contains(&self, weights: &[f64]) -> Result<bool> {
        Ok(self.barrier.value(weights)?.is_finite() && self.offenders(weights)?.is_empty())
    }

    /// The wavenumbers at which a dense scan finds growth.
    pub(super) fn offenders(&self, weights: &[f64]) -> Result<Vec<f64>> {
        let peaks = Growth::of(&self.scheme.with_weights(weights)?).peaks();
        Ok(peaks
            .iter()
            .filter(|peak| peak.radius > Barrier::RADIUS)
            .map(|peak| peak.theta)
            .collect())
    }

    pub(super) fn prove(&self, weights: &[f64]) -> Result<Certificate> {
        Ok(Certificate::of(&self.scheme.with_weights(weights)?))
    }

    pub(super) fn add_samples(&mut self, thetas: &[f64]) {
        self.thetas.extend(thetas);
        self.barrier = Barrier::new(std::slice::from_ref(&self.scheme), &self.thetas);
    }
}
