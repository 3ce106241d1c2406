//! Linear conditions on the weights, met by moving only in the directions that keep them.
//!
//! A stencil is exact for polynomials up to degree M when its products with them are right. So in
//! a basis of orthonormal polynomials on the offsets, the first M + 1 components are fixed and the
//! rest are free.

use crate::error::{Error, Result};
use crate::numeric::{add_scaled, difference, dot, norm};
use crate::problem::{PerTerm, TERMS};
use crate::scheme::{Classical, Scheme, combine};

/// Which changes of the stencils count, and which are allowed.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// One linear equation sees only dt·w.
    Combined,
    /// Over a range of speeds, each stencil counts for itself.
    Separate,
    /// As that, with w1 odd and w2 even.
    Symmetric,
}

#[derive(Clone)]
pub(super) struct Constraints {
    /// Weights that meet the conditions.
    pub origin: Vec<f64>,
    /// The changes of ω that keep the conditions. Each changes dt·w by a unit vector.
    pub directions: Vec<Vec<f64>>,
    /// The orthonormal polynomials whose components are fixed.
    fixed: Vec<Vec<f64>>,
    /// Those of the fastest speed.
    scales: PerTerm,
    form: Form,
}

impl Constraints {
    /// Exactness for polynomials up to `degree`. Degree 0 is Σw = 0, which conserves the mean.
    /// A range of speeds that crosses 0 implies `symmetric`.
    pub(super) fn new(scheme: &Scheme, degree: usize, symmetric: bool) -> Result<Self> {
        let (width, scales) = (scheme.width(), scheme.fastest().step_scales());
        let form = match scheme.speed_range() {
            _ if symmetric || scheme.changes_direction() => Form::Symmetric,
            Some(_) => Form::Separate,
            None => Form::Combined,
        };
        let mut fixed = orthonormal_polynomials(width);
        let free = fixed.split_off(degree.saturating_add(1).min(width));
        let mut directions = Vec::new();
        for (polynomial, degree) in free.iter().zip(fixed.len()..) {
            let allowed =
                |&(term, _): &(usize, PerTerm)| form != Form::Symmetric || degree % 2 != term % 2;
            directions.extend(
                views(form, scales).filter(allowed).map(|(_, view)| split(view, polynomial)),
            );
        }
        if directions.is_empty() {
            let reason = format!(
                "leaves nothing to learn at width {width}; use {} or less, or a larger --width",
                degree.min(width - 1).saturating_sub(1)
            );
            return Err(Error::invalid("exact-degree", degree, reason));
        }
        let origin =
            Classical::CenteredOrder(degree.max(1).next_multiple_of(2)).weights(width, 0.0)?;
        Ok(Self { origin, directions, fixed, scales, form })
    }

    /// Σw = 0, with the nearest weights to the scheme's own as the origin.
    pub(super) fn around(scheme: &Scheme, symmetric: bool) -> Result<Self> {
        let plain = Self::new(scheme, 0, symmetric)?;
        Ok(Self { origin: with_zero_sums(plain.project(scheme.weights())), ..plain })
    }

    /// The same conditions for parameters that have α after ω.
    pub(super) fn with_alpha(&self, steps: usize) -> Self {
        Self { directions: with_alpha_directions(&self.directions, steps), ..self.clone() }
    }

    pub(super) fn is_symmetric(&self) -> bool {
        self.form == Form::Symmetric
    }

    /// The combinations of the stencils that matter, each as the factors of [`combine`].
    pub(super) fn views(&self) -> impl Iterator<Item = PerTerm> {
        views(self.form, self.scales).map(|(_, view)| view)
    }

    /// The nearest weights that meet the conditions.
    pub(super) fn project(&self, parameters: &[f64]) -> Vec<f64> {
        let (weights, alpha) = parameters.split_at(self.origin.len());
        let width = weights.len() / TERMS;
        let project_one = |(stencil, origin): (&[f64], &[f64])| {
            let gap = difference(origin, stencil);
            self.fixed.iter().fold(stencil.to_vec(), |stencil, fixed| {
                add_scaled(&stencil, dot(fixed, &gap), fixed)
            })
        };
        let projected =
            weights.chunks(width).zip(self.origin.chunks(width)).flat_map(project_one).collect();
        [self.mirrored(projected), with_unit_sum(alpha)].concat()
    }

    /// Whether the weights meet the conditions, to rounding.
    pub(super) fn are_met(&self, weights: &[f64]) -> bool {
        norm(&difference(&self.project(weights), weights)) <= 1e-13 * norm(weights)
    }

    /// The change of ω that adds an even `stencil` to dt·w, if any may.
    pub(super) fn damping(&self, stencil: &[f64]) -> Option<Vec<f64>> {
        let (term, view) = views(self.form, self.scales).last()?;
        (self.form != Form::Symmetric || term == 1).then(|| split(view, stencil))
    }

    /// The same scheme in its standard form, nearest to the origin, and rid of the drift that
    /// rounding gives its sums and its symmetry.
    pub(super) fn tidy(&self, parameters: &[f64]) -> Vec<f64> {
        let (weights, alpha) = parameters.split_at(self.origin.len());
        let moved = self.views().fold(self.origin.clone(), |moved, view| {
            let change = difference(&combine(view, weights), &combine(view, &self.origin));
            add_scaled(&moved, 1.0, &split(view, &change))
        });
        [with_zero_sums(self.mirrored(moved)), with_unit_sum(alpha)].concat()
    }

    fn mirrored(&self, weights: Vec<f64>) -> Vec<f64> {
        if self.form != Form::Symmetric {
            return weights;
        }
        let stencils = weights.chunks(weights.len() / TERMS).zip([-1.0, 1.0]);
        stencils
            .flat_map(|(stencil, sign)| {
                stencil.iter().zip(stencil.iter().rev()).map(move |(a, b)| 0.5 * (a + sign * b))
            })
            .collect()
    }
}

/// Directions of ω, and after them those of an α of this many steps that keep Σα.
pub(super) fn with_alpha_directions(directions: &[Vec<f64>], steps: usize) -> Vec<Vec<f64>> {
    let of_weights =
        directions.iter().map(|direction| [&direction[..], &vec![0.0; steps]].concat());
    let of_alpha = orthonormal_polynomials(steps).into_iter().skip(1);
    of_weights
        .chain(of_alpha.map(|change| [vec![0.0; directions[0].len()], change].concat()))
        .collect()
}

/// Sets the first of α, if there is any, to what makes Σα = 1.
fn with_unit_sum(alpha: &[f64]) -> Vec<f64> {
    let Some((_, rest)) = alpha.split_first() else { return Vec::new() };
    [&[1.0 - rest.iter().sum::<f64>()], rest].concat()
}

/// The factors of each combination that matters, with the number of its term.
fn views(form: Form, scales: PerTerm) -> impl Iterator<Item = (usize, PerTerm)> {
    (0..TERMS).filter_map(move |term| match form {
        Form::Combined => (term == 0).then_some((term, scales)),
        _ => (scales[term] != 0.0).then(|| {
            (term, std::array::from_fn(|other| if other == term { scales[term] } else { 0.0 }))
        }),
    })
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

/// The least change of ω that changes the combination with these factors by `change`.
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
