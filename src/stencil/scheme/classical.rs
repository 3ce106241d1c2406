//! The stencils that textbooks and papers give.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Scheme, lagrange};
use crate::core::error::{Error, Result};
use crate::core::text::join;
use crate::stencil::problem::{ADVECTION, DIFFUSION, TERMS, Term};

/// A family of classical stencils. It parses from names such as `centered` and `upwind-3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Classical {
    /// Centred differences of the highest order that the width allows.
    Centered,
    /// Centred differences of this even order, padded with zeros.
    CenteredOrder(usize),
    /// Upwind-biased differences of the highest order that the width allows.
    Upwind,
    /// Upwind-biased differences of this order, padded with zeros.
    UpwindOrder(usize),
    /// Tam and Webb's dispersion-relation-preserving stencil of 7 points (1993).
    TamWebb,
    /// Tam's revision of it for a narrower band.
    TamRevised,
    /// Bogey and Bailly's optimised stencil of 9 points (2004).
    BogeyBailly9,
    /// Theirs of 11 points.
    BogeyBailly11,
    /// Theirs of 13 points.
    BogeyBailly13,
    /// The one-step scheme that has the moments of the exact solution: interpolation at the foot of
    /// the characteristic, and diffusion to the same order. It goes with AB1, at one speed and step.
    Lagrange,
    /// Van Leer's monotonised central limiter. It and the next two are monotone fluxes, not stencils.
    Mc,
    /// Roe's superbee limiter.
    Superbee,
    /// The one-step flux of order 5, in the clip that a learned monotone flux has.
    Order5,
}

/// The optimised first derivatives as published: a name, and the weights at the offsets 1, 2, ….
const OPTIMISED: [(Classical, &str, &[f64]); 5] = [
    (Classical::TamWebb, "tam-webb", &[0.79926643, -0.18941314, 0.02651995]),
    (
        Classical::TamRevised,
        "tam-revised",
        &[0.7708823805182256, -0.16670590441458047, 0.02084314277031176],
    ),
    (
        Classical::BogeyBailly9,
        "bogey-bailly-9",
        &[0.841570125482, -0.244678631765, 0.059463584768, -0.007650904064],
    ),
    (
        Classical::BogeyBailly11,
        "bogey-bailly-11",
        &[0.872756993962, -0.286511173973, 0.09032000128, -0.020779405824, 0.002484594688],
    ),
    (
        Classical::BogeyBailly13,
        "bogey-bailly-13",
        &[
            0.907646591371,
            -0.337048393268,
            0.133442885327,
            -0.045246480208,
            0.011169294114,
            -0.001456501759,
        ],
    ),
];

impl Classical {
    pub(crate) fn optimised() -> impl Iterator<Item = Self> {
        OPTIMISED.into_iter().map(|(family, ..)| family)
    }

    /// The name and the right half of an optimised stencil, and nothing for others.
    pub(crate) fn published(self) -> (&'static str, &'static [f64]) {
        OPTIMISED
            .into_iter()
            .find(|row| row.0 == self)
            .map_or(("", &[]), |(_, name, weights)| (name, weights))
    }

    /// The width of an optimised stencil.
    pub(crate) fn own_width(self) -> Option<usize> {
        Some(2 * self.published().1.len() + 1).filter(|&width| width > 1)
    }

    /// ω at this width for the problem of a scheme.
    pub(super) fn weights_for(self, scheme: &Scheme, width: usize) -> Result<Vec<f64>> {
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

impl fmt::Display for Classical {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Centered => f.pad("centered"),
            Self::CenteredOrder(order) => f.pad(&format!("centered-{order}")),
            Self::Lagrange => f.pad("lagrange"),
            Self::Mc => f.pad("mc"),
            Self::Superbee => f.pad("superbee"),
            Self::Order5 => f.pad("order-5"),
            Self::Upwind => f.pad("upwind"),
            Self::UpwindOrder(order) => f.pad(&format!("upwind-{order}")),
            _ => f.pad(self.published().0),
        }
    }
}

impl Serialize for Classical {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Classical {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

impl FromStr for Classical {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        if let Some(family) = Self::optimised().find(|family| family.published().0 == name) {
            return Ok(family);
        }
        let (family, order) = name
            .split_once('-')
            .map_or((name, None), |(family, order)| (family, Some(order.parse())));
        match (family, order) {
            ("centered" | "centred", None) => Ok(Self::Centered),
            ("centered" | "centred", Some(Ok(order))) => Ok(Self::CenteredOrder(order)),
            ("lagrange", None) => Ok(Self::Lagrange),
            ("mc", None) => Ok(Self::Mc),
            ("superbee", None) => Ok(Self::Superbee),
            ("order", Some(Ok(5))) => Ok(Self::Order5),
            ("upwind", None) => Ok(Self::Upwind),
            ("upwind", Some(Ok(order))) => Ok(Self::UpwindOrder(order)),
            _ => {
                let reason = format!(
                    "is unknown; use centered or upwind, either with an order as in centered-4, lagrange, or one of {}; for a monotone flux, upwind, mc, superbee or order-5",
                    join(Self::optimised(), ", ")
                );
                Err(Error::invalid("stencil", name.escape_debug(), reason))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::numeric::{difference, max_norm};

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
        assert!((crate::core::stepping::symbol(&weights[..31], 0.5).im - 0.5).abs() < 1e-15);
        assert!((crate::core::stepping::symbol(&weights[31..62], 0.5).re + 0.25).abs() < 1e-15);
    }
}
