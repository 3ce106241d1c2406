//! Weights to start training from.

use std::fmt;

use crate::data::uniform;
use crate::error::{Error, Result};
use crate::scheme::{Classical, Scheme};

/// Where training starts.
///
/// The paper's method takes the weights as they are. The stable method repairs them if they are not
/// stable, and searches from there in place of its own three starts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Init {
    /// A classical stencil.
    Classical(Classical),
    /// The w1 and w2 of another scheme, padded with zeros if it is narrower. Its α comes too
    /// when α is learned.
    Scheme(Box<Scheme>),
    /// Weights drawn evenly from ±1/n with this seed.
    Noise(u64),
}

impl Init {
    /// The problem of `scheme` with these weights, and with their own α if that is to be learned.
    pub(super) fn apply(&self, scheme: &Scheme, learn_alpha: bool) -> Result<Scheme> {
        let width = scheme.width();
        let weights = match self {
            Self::Classical(family) => {
                scheme.classical_weights(*family, width).map_err(|error| match error {
                    Error::Invalid { reason, .. } => Error::Invalid { setting: "init", reason },
                    other => other,
                })?
            }
            Self::Scheme(other) if other.width() > width => {
                let reason = format!(
                    "points, where the stencil has {width}; use --width {} or more",
                    other.width()
                );
                return Err(Error::invalid("init", format!("has {}", other.width()), reason));
            }
            Self::Scheme(other) => {
                let padding = vec![0.0; (width - other.width()) / 2];
                other
                    .stencils()
                    .flat_map(|(_, stencil)| [&padding, stencil, &padding].concat())
                    .collect()
            }
            // No case has this stream, so the start is independent of the data.
            Self::Noise(seed) => uniform(*seed, u64::MAX)
                .take(scheme.weights().len())
                .map(|draw| draw / width as f64)
                .collect(),
        };
        let start = scheme.with_weights(&weights)?;
        match self {
            Self::Scheme(other) if other.integrator().is_standard() => {}
            Self::Scheme(other)
                if learn_alpha && other.integrator().steps() == scheme.integrator().steps() =>
            {
                return Ok(start.with_integrator(other.integrator().clone()));
            }
            Self::Scheme(other) => tracing::warn!(
                "the starting model's own α is left behind; --learn-alpha with --integrator {} keeps it",
                other.integrator()
            ),
            _ => {}
        }
        Ok(start)
    }
}

impl fmt::Display for Init {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Classical(family) => family.fmt(f),
            Self::Scheme(_) => f.pad("model"),
            Self::Noise(_) => f.pad("noise"),
        }
    }
}
