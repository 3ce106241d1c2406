//! The stencils that textbooks and papers give.

use super::{Scheme, lagrange};
use crate::core::{Error, Result};
use crate::settings::Classical;
use crate::stencil::problem::{ADVECTION, DIFFUSION, TERMS, Term};

impl Scheme {
    /// The ω of a classical family for this problem.
    pub(crate) fn classical_weights(&self, family: Classical, width: usize) -> Result<Vec<f64>> {
        family.weights_for(self, width)
    }

    /// Centred differences of this order at the same width and step, with the standard α.
    pub(crate) fn centred_baseline(&self, order: usize) -> Result<Self> {
        let weights = self.classical_weights(Classical::CenteredOrder(order), self.width())?;
        Ok(self.with_weights(&weights)?.with_integrator(self.integrator.namesake()))
    }
}

impl Classical {
    /// ω at this width for the problem of a scheme.
    fn weights_for(self, scheme: &Scheme, width: usize) -> Result<Vec<f64>> {
        if width < scheme.equation().least_width() {
            return Err(Error::invalid(
                "width",
                width,
                "is too narrow for a third or a fourth derivative; use 5 or more",
            ));
        }
        if self != Self::Lagrange {
            return self.weights(scheme.equation().terms(), width, scheme.fastest_speed());
        }
        if !scheme.equation().is_linear() {
            return Err(Error::invalid("stencil", self, "needs a linear equation; use another"));
        }
        let scales = scheme.step_scales();
        let higher = scheme
            .equation()
            .has_higher_terms()
            .then(|| lagrange::higher_stencils(width, &scales).concat());
        Ok([
            lagrange::stencils(width, -scales[ADVECTION], scales[DIFFUSION]).concat(),
            higher.unwrap_or_default(),
        ]
        .concat())
    }

    /// ω for these terms, where it is the same at any step. An upwind w1 leans against `speed`; the
    /// others are always centred. w3 and w4 take one more point a side for their order, if there is room.
    fn weights(self, terms: &[Term], width: usize, speed: f64) -> Result<Vec<f64>> {
        let (half, published) = (width / 2, self.published().1);
        let (upwind, downwind) = match self {
            Self::Centered => (half, half),
            Self::Upwind => (half, half - 1),
            Self::Mc | Self::Superbee | Self::Order5 => {
                return Err(Error::invalid("stencil", self, "is a flux; give `kind = monotone`"));
            }
            Self::LaxWendroff => {
                return Err(Error::invalid(
                    "stencil",
                    self,
                    "is a wave scheme; give `kind = wave`, or for advection use lagrange",
                ));
            }
            Self::CenteredOrder(0) | Self::UpwindOrder(0) => {
                return Err(Error::invalid("stencil", self, "has no order; use 1 or more"));
            }
            Self::CenteredOrder(order) if order % 2 == 1 => {
                return Err(Error::invalid(
                    "stencil",
                    self,
                    "does not exist; centred differences have even orders",
                ));
            }
            Self::CenteredOrder(order) => (order / 2, order / 2),
            Self::UpwindOrder(order) => (order / 2 + 1, (order - 1) / 2),
            _ => (published.len(), published.len()),
        };
        if upwind > half {
            let needed = upwind.saturating_mul(2).saturating_add(1);
            return Err(Error::invalid(
                "stencil",
                self,
                format!("needs a `width` of {needed}, not {width}"),
            ));
        }
        let (left, right) = if speed < 0.0 { (downwind, upwind) } else { (upwind, downwind) };
        let mut first = first_derivative(half, left, right);
        for (weight, j) in published.iter().zip(1..) {
            (first[half - j], first[half + j]) = (-weight, *weight);
        }
        let reach = (upwind + 1).min(half);
        let padding = vec![0.0; half - reach];
        let [third, fourth] = lagrange::higher_stencils(2 * reach + 1, &[0.0; TERMS.len()])
            .map(|it| [&padding[..], &it, &padding].concat());
        let by_order = [first, second_derivative(half, upwind), third, fourth];
        Ok(terms.iter().flat_map(|term| &by_order[term.order - 1]).copied().collect())
    }
}

/// The slopes at 0 of the Lagrange polynomials on the nodes −left..=right, padded to ±half.
fn first_derivative(half: usize, left: usize, right: usize) -> Vec<f64> {
    let [half, left, right] = [half, left, right].map(|count| count as i128);
    let nodes = -left..=right;
    let slope = |j: i128| match j {
        _ if !nodes.contains(&j) => 0.0,
        // −Σ 1/k over the nodes, in which mirror pairs cancel.
        0 => {
            nodes.clone().filter(|k| !nodes.contains(&-k)).fold(0.0, |sum, k| sum - 1.0 / k as f64)
        }
        _ => {
            let others = nodes.clone().filter(|&k| k != 0 && k != j);
            let (above, below) =
                others.fold((1, j), |(above, below), k| (above * -k, below * (j - k)));
            above as f64 / below as f64
        }
    };
    (-half..=half).map(slope).collect()
}

/// On centred nodes the curvature of Lagrange polynomial j at 0 is 2/j times its slope.
fn second_derivative(half: usize, reach: usize) -> Vec<f64> {
    let slopes = first_derivative(half, reach, reach);
    let right: Vec<f64> = (1..=half).map(|j| 2.0 * slopes[half + j] / j as f64).collect();
    let centre = -2.0 * right.iter().rev().sum::<f64>();
    right.iter().rev().chain([&centre]).chain(&right).copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::{difference, max_norm};

    fn assert_stencils(name: &str, speed: f64, w1: [f64; 5], w2: [f64; 5]) {
        let weights = name.parse::<Classical>().unwrap().weights(&TERMS, 5, speed).unwrap();
        let expected: Vec<f64> = [w1, w2].concat().iter().map(|twelfths| twelfths / 12.0).collect();
        assert!(max_norm(difference(&weights, &expected)) < 1e-15, "{name}: {weights:?}");
    }

    #[test]
    fn five_point_stencils_are_the_textbook_ones() {
        let (second, fourth) = ([0.0, 12.0, -24.0, 12.0, 0.0], [-1.0, 16.0, -30.0, 16.0, -1.0]);
        assert_stencils("centered", 1.0, [1.0, -8.0, 0.0, 8.0, -1.0], fourth);
        assert_stencils("centered-2", 1.0, [0.0, -6.0, 0.0, 6.0, 0.0], second);
        assert_stencils("upwind-1", 1.0, [0.0, -12.0, 12.0, 0.0, 0.0], second);
        assert_stencils("upwind-2", 1.0, [6.0, -24.0, 18.0, 0.0, 0.0], fourth);
        assert_stencils("upwind", 1.0, [2.0, -12.0, 6.0, 4.0, 0.0], fourth);
        assert_stencils("upwind", -1.0, [0.0, -4.0, -6.0, 12.0, -2.0], fourth);
    }

    #[test]
    fn the_widest_centred_stencil_differentiates_a_short_wave() {
        let weights = Classical::Centered.weights(&TERMS, 31, 1.0).unwrap();
        assert!((crate::core::symbol(&weights[..31], 0.5).im - 0.5).abs() < 1e-15);
        assert!((crate::core::symbol(&weights[31..62], 0.5).re + 0.25).abs() < 1e-15);
    }
}
