//! The names of the classical stencils and limiters, and the weights of those that are published as tables.

use std::fmt;
use std::str::FromStr;

use serde::ser::Serializer;
use serde::{Deserialize, Deserializer, Serialize};

use crate::core::{Error, Result, join};

/// A family of classical stencils, fluxes or wave schemes. It parses from names such as `centered` and `upwind-3`.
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
    /// Tam's revision of the Tam-Webb stencil for a narrower band.
    TamRevised,
    /// Bogey and Bailly's optimised stencil of 9 points (2004).
    BogeyBailly9,
    /// Bogey and Bailly's optimised stencil of 11 points.
    BogeyBailly11,
    /// Bogey and Bailly's optimised stencil of 13 points.
    BogeyBailly13,
    /// The one-step scheme that has the moments of the exact solution: interpolation at the foot of
    /// the characteristic, and diffusion to the same order. It goes with AB1, at one speed and step.
    Lagrange,
    /// Van Leer's monotonised central limiter, which is a monotone flux and not a stencil.
    Mc,
    /// Roe's superbee limiter, which is a monotone flux and not a stencil.
    Superbee,
    /// The one-step flux of order 5, in the clip that a learned monotone flux has. It is not a stencil.
    Order5,
    /// Taylor's weights with Lax and Wendroff's second pass, which is a wave scheme and not a stencil.
    LaxWendroff,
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
}

impl fmt::Display for Classical {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Centered => f.pad("centered"),
            Self::CenteredOrder(order) => f.pad(&format!("centered-{order}")),
            Self::Lagrange => f.pad("lagrange"),
            Self::Mc => f.pad("mc"),
            Self::LaxWendroff => f.pad("lax-wendroff"),
            Self::Superbee => f.pad("superbee"),
            Self::Order5 => f.pad("order-5"),
            Self::Upwind => f.pad("upwind"),
            Self::UpwindOrder(order) => f.pad(&format!("upwind-{order}")),
            Self::TamWebb
            | Self::TamRevised
            | Self::BogeyBailly9
            | Self::BogeyBailly11
            | Self::BogeyBailly13 => f.pad(self.published().0),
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
            ("lax", _) if name == "lax-wendroff" => Ok(Self::LaxWendroff),
            ("superbee", None) => Ok(Self::Superbee),
            ("order", Some(Ok(5))) => Ok(Self::Order5),
            ("upwind", None) => Ok(Self::Upwind),
            ("upwind", Some(Ok(order))) => Ok(Self::UpwindOrder(order)),
            _ => {
                let reason = format!(
                    "is unknown; use centered or upwind, either with an order as in centered-4, lagrange, or one of {}; for a monotone flux, upwind, mc, superbee or order-5; for waves, centered or lax-wendroff",
                    join(Self::optimised(), ", ")
                );
                Err(Error::invalid("stencil", name.escape_debug(), reason))
            }
        }
    }
}
