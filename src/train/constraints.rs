//! Linear conditions on the weights, met by moving only in the directions that keep them.
//!
//! A stencil is exact for polynomials up to degree M when its products with them are right. So in
//! a basis of orthonormal polynomials on the offsets, the first M + 1 components are fixed and the
//! rest are free.

use crate::error::{Error, Result};
use crate::numeric::{add_scaled, difference, dot, norm};
use crate::problem::{PerTerm, TERMS};
use crate::scheme::{Classical, Scheme, combine};

pub(super) struct Constraints {
    /// Weights that meet the conditions.
    pub origin: Vec<f64>,
    /// The changes of ω that keep the conditions. Each changes dt·w by a unit vector.
    pub directions: Vec<Vec<f64>>,
    /// The orthonormal polynomials whose components are fixed.
    fixed: Vec<Vec<f64>>,
    scales: PerTerm,
}

impl Constraints {
    /// Exactness for polynomials up to `degree`. Degree 0 is Σw = 0, which conserves the mean.
    pub(super) fn new(scheme: &Scheme, degree: usize) -> Result<Self> {
        let width = scheme.width();
        if degree > width - 2 {
            let reason = format!(
                "leaves nothing to learn at width {width}; use {} or less, or a larger --width",
                width - 2
            );
            return Err(Error::invalid("exact-degree", degree, reason));
        }
        let mut fixed = orthonormal_polynomials(width);
        let free = fixed.split_off(degree + 1);
        let scales = scheme.step_scales();
        Ok(Self {
            origin: Classical::CenteredOrder(degree.max(1).next_multiple_of(2))
                .weights(width, 0.0)?,
            directions: free.iter().map(|polynomial| split(scales, polynomial)).collect(),
            fixed,
            scales,
        })
    }

    /// Σw = 0, with the nearest weights to the scheme's own as the origin.
    pub(super) fn around(scheme: &Scheme) -> Result<Self> {
        let plain = Self::new(scheme, 0)?;
        Ok(Self { origin: with_zero_sums(plain.project(scheme.weights())), ..plain })
    }

    /// The nearest weights that meet the conditions.
    pub(super) fn project(&self, weights: &[f64]) -> Vec<f64> {
        let width = weights.len() / TERMS;
        let project_one = |(stencil, centred): (&[f64], &[f64])| {
            let gap = difference(centred, stencil);
            self.fixed.iter().fold(stencil.to_vec(), |stencil, fixed| {
                add_scaled(&stencil, dot(fixed, &gap), fixed)
            })
        };
        weights.chunks(width).zip(self.origin.chunks(width)).flat_map(project_one).collect()
    }

    /// Whether the weights meet the conditions, to rounding.
    pub(super) fn are_met(&self, weights: &[f64]) -> bool {
        norm(&difference(&self.project(weights), weights)) <= 1e-13 * norm(weights)
    }

    /// The weights nearest to the origin whose dt·w is `stencil`.
    pub(super) fn with_step_weights(&self, stencil: &[f64]) -> Vec<f64> {
        let change = difference(stencil, &combine(self.scales, &self.origin));
        add_scaled(&self.origin, 1.0, &split(self.scales, &change))
    }

    /// The same scheme in its standard form, rid of the drift that rounding gives its sums.
    pub(super) fn tidy(&self, weights: &[f64]) -> Vec<f64> {
        with_zero_sums(self.with_step_weights(&combine(self.scales, weights)))
    }
}

/// Sets each stencil's centre to what makes its sum 0.
fn with_zero_sums(mut weights: Vec<f64>) -> Vec<f64> {
    let width = weights.len() / TERMS;
    for stencil in weights.chunks_mut(width) {
        stencil[width / 2] =
            0.0 - (0..width / 2).map(|j| stencil[j] + stencil[width - 1 - j]).sum::<f64>();
    }
    weights
}

/// The least change of ω that changes dt·w by `change`. Only dt·w matters to one linear equation.
fn split(scales: PerTerm, change: &[f64]) -> Vec<f64> {
    let size = scales.iter().fold(0.0, |size: f64, &scale| size.hypot(scale));
    scales
        .iter()
        .flat_map(|scale| change.iter().map(move |change| scale / size / size * change))
        .collect()
}

/// Polynomials of the degrees 0..width, orthonormal on the offsets −m..=m.
fn orthonormal_polynomials(width: usize) -> Vec<Vec<f64>> {
    let mut basis = vec![vec![(width as f64).sqrt().recip(); width]];
    while basis.len() < width {
        let offsets = (0..width).map(|j| j as f64 - (width / 2) as f64);
        let raised: Vec<f64> =
            basis[basis.len() - 1].iter().zip(offsets).map(|(value, j)| value * j).collect();
        // The second pass removes what rounding leaves of the first.
        let next = basis
            .iter()
            .chain(&basis)
            .fold(raised, |next, lower| add_scaled(&next, -dot(&next, lower), lower));
        basis.push(next.iter().map(|value| value / norm(&next)).collect());
    }
    basis
}
