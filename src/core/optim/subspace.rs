//! An objective seen through ω = origin + Σ y_i · direction_i.

use super::Objective;
use crate::core::error::Result;
use crate::core::numeric::{add_scaled, dot};

pub(crate) struct Subspace<'a> {
    pub objective: &'a dyn Objective,
    pub origin: Vec<f64>,
    pub directions: Vec<Vec<f64>>,
}

impl Subspace<'_> {
    pub(crate) fn point(&self, y: &[f64]) -> Vec<f64> {
        let mut change = vec![0.0; self.origin.len()];
        for (length, direction) in y.iter().zip(&self.directions) {
            change.iter_mut().zip(direction).for_each(|(change, along)| *change += length * along);
        }
        add_scaled(&self.origin, 1.0, &change)
    }
}

impl Objective for Subspace<'_> {
    fn value(&self, y: &[f64]) -> Result<f64> {
        self.objective.value(&self.point(y))
    }

    fn gradient(&self, y: &[f64]) -> Result<(f64, Vec<f64>)> {
        let (value, gradient) = self.objective.gradient(&self.point(y))?;
        Ok((value, self.directions.iter().map(|direction| dot(direction, &gradient)).collect()))
    }
}
