//! Weights to start training from.

use std::fmt;
use std::path::Path;

use crate::core::{Advice, Error, Kind, Notes, Result, load_file, uniform};
use crate::settings::Classical;
use crate::stencil::model::Model;
use crate::stencil::scheme::Scheme;

/// Where training starts.
///
/// The paper's method takes the weights as they are. The stable method repairs them if they are not
/// stable, and searches from there in place of its own starts.
#[derive(Clone)]
pub(crate) enum Init {
    /// A classical stencil.
    Classical(Classical),
    /// The stencils of a stored model, padded with zeros if it is narrower. Its α comes too
    /// when α is learned.
    Model(Box<Model>),
    /// Weights drawn evenly from ±1/n with this seed.
    Noise(u64),
}

impl Init {
    /// A name wins over a file of that name, which `./name` reaches.
    pub(super) fn named(name: &Path, seed: u64, notes: &mut Notes) -> Result<Self> {
        match name.to_string_lossy().as_ref() {
            "noise" => Ok(Self::Noise(seed)),
            text if let Ok(family) = text.parse() => Ok(Self::Classical(family)),
            text if !text.contains(['.', '/']) && !name.exists() => Err(Error::invalid(
                "init",
                text.escape_debug(),
                "is no file and no stencil; use noise, a model, or a name such as centered-4 or upwind",
            )),
            _ => match Kind::of_file(name)? {
                Kind::Stencil => Ok(Self::Model(load_file(name, notes, Model::decode)?.into())),
                Kind::Wave => Err(Error::invalid("init", "is a wave scheme,", "not a stencil")),
                kind @ (Kind::Transport | Kind::Monotone) => {
                    Err(Error::invalid("init", format!("is a {kind} flux,"), "not a stencil"))
                }
            },
        }
    }

    /// The problem of `scheme` with these weights, and with their own α if that is to be learned.
    pub(super) fn apply(
        &self,
        scheme: &Scheme,
        learn_alpha: bool,
        notes: &mut Notes,
    ) -> Result<Scheme> {
        let width = scheme.width();
        let mut weights = match self {
            Self::Classical(family) => {
                scheme.classical_weights(*family, width).map_err(|error| match error {
                    Error::Invalid { reason, .. } => Error::Invalid { setting: "init", reason },
                    other => other,
                })?
            }
            Self::Model(model) if model.scheme().width() > width => {
                let other = model.scheme();
                let reason = format!(
                    "points, where the stencil has {width}; use `width = {}` or more",
                    other.width()
                );
                return Err(Error::invalid("init", format!("has {}", other.width()), reason));
            }
            Self::Model(model) => {
                let other = model.scheme();
                let padding = vec![0.0; (width - other.width()) / 2];
                let theirs =
                    other.stencils().map(|(_, stencil)| [&padding, stencil, &padding].concat());
                let rest = scheme.weights().iter().copied().skip(other.stencils().count() * width);
                theirs.flatten().chain(rest).take(scheme.weights().len()).collect()
            }
            // No case has this stream, so the start is independent of the data.
            Self::Noise(seed) => uniform(*seed, u64::MAX)
                .take(scheme.weights().len())
                .map(|draw| draw / width as f64)
                .collect(),
        };

        if scheme.equation().is_split() {
            let w1 = weights[..width].to_vec();
            weights
                .iter_mut()
                .zip(w1.iter().rev())
                .for_each(|(own, mirror)| *own = 0.5 * (*own - mirror));
        }
        let start = scheme.with_weights(&weights)?;
        let Self::Model(model) = self else { return Ok(start) };
        if model.scheme().has_boundaries() {
            notes.note("the starting model's boundary closures are left behind, and only its interior is used");
        }
        match model.scheme().stepping() {
            theirs if theirs == scheme.stepping() => {}
            theirs if theirs.is_standard() => notes.note(format!(
                "the starting model's weights are for another integrator; `integrator = {theirs}` keeps that one"
            )),
            theirs if learn_alpha && theirs.steps() == scheme.stepping().steps() => {
                return Ok(start.with_integrator(theirs.clone()));
            }
            theirs => notes.add(Advice::AlphaLeftBehind { integrator: theirs.to_string() }),
        }
        Ok(start)
    }
}

impl fmt::Display for Init {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Classical(family) => family.fmt(f),
            Self::Model(_) => f.pad("model"),
            Self::Noise(_) => f.pad("noise"),
        }
    }
}
