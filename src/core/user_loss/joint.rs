//! Conditions and a stable set for a model's weights, extended to the user's variables that follow the weights.

use crate::core::error::Result;
use crate::core::optim::Objective;
use crate::core::search::{Conditions, Ruling, StableSet};

pub(super) struct JointConditions<'a> {
    inner: &'a dyn Conditions,
    count: usize,
    directions: Vec<Vec<f64>>,
}

impl<'a> JointConditions<'a> {
    pub(super) fn new(inner: &'a dyn Conditions, count: usize, free: usize) -> Self {
        let of_weights = inner.directions().iter().map(|it| [&it[..], &vec![0.0; free]].concat());
        let of_variables =
            (0..free).map(|own| (0..count + free).map(|k| f64::from(k == count + own)).collect());
        Self { inner, count, directions: of_weights.chain(of_variables).collect() }
    }
}

impl Conditions for JointConditions<'_> {
    fn directions(&self) -> &[Vec<f64>] {
        &self.directions
    }

    fn project(&self, x: &[f64]) -> Vec<f64> {
        [&self.inner.project(&x[..self.count]), &x[self.count..]].concat()
    }

    fn tidy(&self, x: &[f64]) -> Vec<f64> {
        [&self.inner.tidy(&x[..self.count]), &x[self.count..]].concat()
    }

    fn are_met(&self, x: &[f64]) -> bool {
        self.inner.are_met(&x[..self.count])
    }
}

/// A stable set, and how many entries at the start of a point are the model's weights.
pub(super) struct JointSet<'a, S>(pub &'a mut S, pub usize);

impl<S: StableSet + Send + Sync> StableSet for JointSet<'_, S> {
    type Sample = S::Sample;
    type Proof = S::Proof;

    fn barrier(&self) -> &dyn Objective {
        self
    }

    fn scan(&self, x: &[f64]) -> Result<Vec<S::Sample>> {
        self.0.scan(&x[..self.1])
    }

    fn prove(&self, x: &[f64]) -> Result<Ruling<Self>> {
        self.0.prove(&x[..self.1])
    }

    fn add_samples(&mut self, samples: &[S::Sample]) -> Result<()> {
        self.0.add_samples(samples)
    }
}

impl<S: StableSet + Send + Sync> Objective for JointSet<'_, S> {
    fn value(&self, x: &[f64]) -> Result<f64> {
        self.0.barrier().value(&x[..self.1])
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let (value, mut gradient) = self.0.barrier().gradient(&x[..self.1])?;
        gradient.resize(x.len(), 0.0);
        Ok((value, gradient))
    }
}
