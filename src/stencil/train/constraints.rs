//! Linear conditions on the weights, met by moving only in the directions that keep them.
//!
//! A stencil is exact for polynomials up to degree M when its products with them are right. So in
//! a basis of orthonormal polynomials on the offsets, the first M + 1 components are fixed and the
//! rest are free.

use crate::core::{Conditions, Error, Result, add_scaled, difference, dot, norm};
use crate::settings::Classical;
use crate::stencil::problem::{ADVECTION, Term};
use crate::stencil::scheme::{Part, Parts, Scheme, combine, zero_the_sum};

/// Which changes of the stencils count, and which are allowed.
#[derive(Clone, Copy, PartialEq)]
enum Coupling {
    /// One linear equation sees only dt·w.
    Combined,
    /// Over a range of speeds, w1 counts for itself.
    Separate,
    /// Each stencil keeps the parity of its derivative, and w1 counts for itself.
    Symmetric,
}

#[derive(Clone)]
pub(crate) struct Constraints {
    pub parts: Parts,
    /// An ω that meets the conditions.
    pub origin: Vec<f64>,
    /// The changes that keep the conditions. Each change of ω moves dt·w by a unit vector.
    pub directions: Vec<Vec<f64>>,
    /// The orthonormal polynomials whose components are fixed.
    fixed: Vec<Vec<f64>>,
    terms: &'static [Term],
    /// The combinations of the stencils that matter.
    pub views: Vec<View>,
    coupling: Coupling,
}

/// A combination of the stencils, at the fastest speed.
#[derive(Clone)]
pub(crate) struct View {
    /// Each stencil's factor, for [`combine`].
    pub scales: Vec<f64>,
    /// Whether the combination has to be even or odd, as 1 or −1.
    parity: Option<f64>,
}

impl Constraints {
    /// Exactness for polynomials up to `degree`. Degree 0 is Σw = 0, which conserves the mean. A range of speeds
    /// that crosses 0 implies `symmetric`, as does a nonlinear term that is split or stands beside higher terms.
    pub(crate) fn new(scheme: &Scheme, degree: usize, symmetric: bool) -> Result<Self> {
        let (width, terms) = (scheme.width(), scheme.equation().terms());
        let coupling = match scheme.speed_range() {
            _ if symmetric || scheme.changes_direction() || scheme.equation().wants_parity() => {
                Coupling::Symmetric
            }
            Some(_) => Coupling::Separate,
            None => Coupling::Combined,
        };
        let views = views(coupling, terms, scheme.fastest().step_scales());
        let mut fixed = orthonormal_polynomials(width);
        let free = fixed.split_off(degree.saturating_add(1).min(width));
        let mut directions = Vec::new();
        for (polynomial, degree) in free.iter().zip(fixed.len()..) {
            let parity = if degree % 2 == 1 { -1.0 } else { 1.0 };
            let allowed = views.iter().filter(|view| view.allows(parity));
            directions.extend(allowed.map(|view| view.spread(polynomial)));
        }
        if directions.is_empty() {
            let reason = format!(
                "leaves nothing to learn at width {width}; use {} or less, or a larger `width`",
                degree.min(width - 1).saturating_sub(1)
            );
            return Err(Error::invalid("exact-degree", degree, reason));
        }
        let centred = Classical::CenteredOrder(degree.max(1).next_multiple_of(2));
        let origin = scheme.classical_weights(centred, width)?;
        Ok(Self { parts: Parts::of(scheme), origin, directions, fixed, terms, views, coupling })
    }

    /// These conditions, with the nearest ω to `weights` that meets them as the origin.
    pub(super) fn around(self, weights: &[f64]) -> Self {
        Self { origin: self.with_zero_sums(self.project(weights)), ..self }
    }

    /// These conditions, for more parts. An α keeps Σα = 1.
    pub(super) fn extended(&self, parts: Parts) -> Self {
        Self { directions: extended(&self.directions, &parts), parts, ..self.clone() }
    }

    pub(super) fn is_symmetric(&self) -> bool {
        self.coupling == Coupling::Symmetric
    }

    /// The parameters with ω as `change` leaves it, and with Σα = 1.
    fn mended(&self, parameters: &[f64], change: impl FnOnce(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let (mut mended, weights) = (parameters.to_vec(), self.parts.weights());
        mended[weights.clone()].copy_from_slice(&change(&parameters[weights]));
        let alpha = self.parts.find(Part::Alpha).unwrap_or_default();
        if let Some((first, rest)) = mended[alpha].split_first_mut() {
            *first = 1.0 - rest.iter().sum::<f64>();
        }
        mended
    }

    fn mirrored(&self, weights: Vec<f64>) -> Vec<f64> {
        if self.coupling != Coupling::Symmetric {
            return weights;
        }
        let mirrored = self.parts.stencils().zip(self.terms).flat_map(|(range, term)| {
            let stencil = &weights[range];
            stencil.iter().zip(stencil.iter().rev()).map(|(a, b)| 0.5 * (a + term.parity() * b))
        });
        mirrored.collect()
    }

    fn with_zero_sums(&self, mut weights: Vec<f64>) -> Vec<f64> {
        self.parts.stencils().for_each(|range| zero_the_sum(&mut weights[range]));
        weights
    }
}

impl Conditions for Constraints {
    fn directions(&self) -> &[Vec<f64>] {
        &self.directions
    }

    fn project(&self, parameters: &[f64]) -> Vec<f64> {
        self.mended(parameters, |weights| {
            let projected = self.parts.stencils().flat_map(|range| {
                let gap = difference(&self.origin[range.clone()], &weights[range.clone()]);
                self.fixed.iter().fold(weights[range].to_vec(), |stencil, fixed| {
                    add_scaled(&stencil, dot(fixed, &gap), fixed)
                })
            });
            self.mirrored(projected.collect())
        })
    }

    /// Of all the weights of one scheme, the standard form is the nearest to the origin.
    fn tidy(&self, parameters: &[f64]) -> Vec<f64> {
        self.mended(parameters, |weights| {
            let moved = self.views.iter().fold(self.origin.clone(), |moved, view| {
                let change = difference(&view.of(weights), &view.of(&self.origin));
                add_scaled(&moved, 1.0, &view.spread(&change))
            });
            self.with_zero_sums(self.mirrored(moved))
        })
    }
}

/// Directions of ω among more parts, and after them those of any α that keep Σα.
pub(super) fn extended(directions: &[Vec<f64>], parts: &Parts) -> Vec<Vec<f64>> {
    let of_weights = directions.iter().map(|direction| parts.padded(parts.weights(), direction));
    let of_alpha = parts.find(Part::Alpha).into_iter().flat_map(|range| {
        let changes = orthonormal_polynomials(range.len()).into_iter().skip(1);
        changes.map(move |change| parts.padded(range.clone(), &change))
    });
    of_weights.chain(of_alpha).collect()
}

fn views(coupling: Coupling, terms: &[Term], scales: Vec<f64>) -> Vec<View> {
    if coupling == Coupling::Combined {
        return vec![View { scales, parity: None }];
    }
    // The terms that change with neither the speed nor a mirror image act as one stencil.
    let parity = |term: usize| (coupling == Coupling::Symmetric).then(|| terms[term].parity());
    let group = |term: usize| (term == ADVECTION, parity(term));
    let view = |first: usize| View {
        scales: (0..terms.len())
            .map(|term| if group(term) == group(first) { scales[term] } else { 0.0 })
            .collect(),
        parity: parity(first),
    };
    let firsts =
        (0..terms.len()).filter(|&term| (0..term).all(|other| group(other) != group(term)));
    firsts.map(view).filter(|view| view.scales.iter().any(|&scale| scale != 0.0)).collect()
}

impl View {
    pub(super) fn of(&self, weights: &[f64]) -> Vec<f64> {
        combine(&self.scales, weights)
    }

    /// Whether a stencil of this parity may be added to the combination.
    pub(super) fn allows(&self, parity: f64) -> bool {
        self.parity.is_none_or(|own| own == parity)
    }

    /// The least change of ω that changes the combination by `change`.
    pub(super) fn spread(&self, change: &[f64]) -> Vec<f64> {
        let size = self.scales.iter().fold(0.0, |size: f64, &scale| size.hypot(scale));
        let share = |scale: f64| change.iter().map(move |change| scale / size / size * change);
        self.scales.iter().copied().flat_map(share).collect()
    }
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
