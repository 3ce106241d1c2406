//! The numbers that a state carries in front of its fields, so that a step has one edge in the graph.

use std::ops::Range;

use crate::stencil::problem::ADVECTION;
use crate::stencil::scheme::{Part, Parts, Scheme, combine};

/// The header's layout: the running sum of squared errors, dt α, the combined stencil, and the nonlinear term's.
#[derive(Clone)]
pub(super) struct Header {
    pub parts: Parts,
    width: usize,
    dt: f64,
    alpha: Vec<f64>,
    scales: Vec<f64>,
    flux_scale: Option<f64>,
    pub is_split: bool,
}

impl Header {
    pub(super) const SQUARES: usize = 0;

    pub(super) fn new(scheme: &Scheme, parts: &Parts) -> Self {
        let (equation, spacing) = (scheme.equation(), scheme.grid().spacing());
        Self {
            parts: parts.clone(),
            width: scheme.width(),
            dt: scheme.dt(),
            alpha: scheme.stepping().alpha().unwrap_or_default().into(),
            scales: equation.scales(spacing),
            flux_scale: equation.flux_scale(spacing),
            is_split: equation.is_split(),
        }
    }

    pub(super) fn alpha(&self) -> Range<usize> {
        1..1 + self.alpha.len()
    }

    pub(super) fn stencils(&self) -> Range<usize> {
        let count = 1 + usize::from(self.flux_scale.is_some());
        self.alpha().end..self.alpha().end + count * self.width
    }

    pub(super) fn len(&self) -> usize {
        self.stencils().end
    }

    /// The linear stencil and the nonlinear term's, from the header's numbers.
    pub(super) fn split<'a>(&self, numbers: &'a [f64]) -> (&'a [f64], Option<&'a [f64]>) {
        let (linear, square) = numbers[self.stencils()].split_at(self.width);
        (linear, self.flux_scale.map(|_| square))
    }

    /// The header's numbers at the start of a window.
    pub(super) fn of(&self, parameters: &[f64]) -> Vec<f64> {
        let (weights, alpha) = self.parts.split(parameters);
        let mut numbers = Vec::with_capacity(self.len());
        numbers.push(0.0);
        numbers.extend(alpha.unwrap_or(&self.alpha).iter().map(|alpha| self.dt * alpha));
        numbers.extend(combine(&self.scales, weights));
        if let Some(scale) = self.flux_scale {
            numbers.extend(
                weights[ADVECTION * self.width..][..self.width].iter().map(|it| scale * it),
            );
        }
        numbers
    }

    /// J, at the end of a window.
    pub(super) fn loss(numbers: &[f64]) -> f64 {
        0.5 * numbers[Self::SQUARES]
    }

    /// The gradient by the header's numbers, from the gradient by J.
    pub(super) fn by_loss(&self, adjoint: f64) -> Vec<f64> {
        let mut gradient = vec![0.0; self.len()];
        gradient[Self::SQUARES] = 0.5 * adjoint;
        gradient
    }

    /// The gradient by the parameters, from the gradient by the header's numbers.
    pub(super) fn retreat(&self, adjoint: &[f64]) -> Vec<f64> {
        let (by_linear, by_square) = self.split(adjoint);
        let mut gradient = Vec::with_capacity(self.parts.len());
        for (part, _) in self.parts.iter() {
            match part {
                Part::Rows(_) => unreachable!("windows are periodic"),
                Part::Alpha => gradient.extend(adjoint[self.alpha()].iter().map(|it| self.dt * it)),
                Part::Stencil(term) => {
                    let flux =
                        if term == ADVECTION { self.flux_scale.zip(by_square) } else { None };
                    let by_flux =
                        |j: usize| flux.map_or(0.0, |(scale, by_square)| scale * by_square[j]);
                    gradient.extend(
                        (0..self.width).map(|j| self.scales[term] * by_linear[j] + by_flux(j)),
                    );
                }
            }
        }
        gradient
    }
}
