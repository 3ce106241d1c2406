//! What a model file holds, whatever its kind.

use std::path::Path;

use crate::core::error::{Error, Result};
use crate::core::model;
use crate::core::model::{Container, Decoded, Kind};
use crate::flux::model::Flux;
use crate::stencil::model::Model;

/// What an error calls a model that is in no file.
const NAME: &str = "<model>";

/// A model of any kind.
pub enum AnyModel {
    /// A stencil.
    Stencil(Box<Model>),
    /// A flux.
    Flux(Box<Flux>),
}

impl AnyModel {
    /// Reads a model file.
    pub fn load(path: &Path) -> Result<Self> {
        model::load(path, Self::decode)
    }

    /// Writes one.
    pub fn save(&self, path: &Path) -> Result<()> {
        model::save(path, self.encode())
    }

    /// Reads the bytes of one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let model = Container::of(bytes).and_then(|file| Self::decode(&file));
        model.map_err(|reason| Error::file(NAME.as_ref(), reason))
    }

    /// The bytes that `save` writes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.encode().map_err(|reason| Error::file(NAME.as_ref(), reason))
    }

    /// A stencil's spacing, and the `weight` of its file, if that has one.
    pub fn spacing_and_weight(&self) -> Option<(f64, Option<Vec<f64>>)> {
        let Self::Stencil(model) = self else { return None };
        Some((model.scheme().grid().spacing(), model.scheme().whole_weight()))
    }

    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Stencil(_) => Kind::Stencil,
            Self::Flux(flux) => flux.kind(),
        }
    }

    fn decode(file: &Container) -> Decoded<Self> {
        Ok(match file.kind {
            Kind::Stencil => Self::Stencil(Model::decode(file)?.into()),
            _ => Self::Flux(Flux::decode(file)?.into()),
        })
    }

    fn encode(&self) -> Decoded<Vec<u8>> {
        match self {
            Self::Stencil(model) => model.encode(),
            Self::Flux(flux) => flux.encode(),
        }
    }
}
