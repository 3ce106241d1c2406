//! The check of gradients, for a model of any kind.

use std::path::Path;

use super::any::AnyModel;
use crate::core::error::{Error, Result};
use crate::core::export::Format;
use crate::core::printout::Printout;
use crate::data::{Data, Labelled};
use crate::driver;
use crate::flux::report::{FluxGradients, gradcheck_flux};
use crate::settings::Settings;
use crate::stencil::report::{Gradients, gradcheck, read_theirs, variables};

/// The gradients of a model of any kind.
pub enum AnyGradients {
    /// A stencil's.
    Stencil(Box<Gradients>),
    /// A flux's.
    Flux(Box<FluxGradients>),
}

impl AnyGradients {
    /// Those at a model, or else at what the settings describe.
    pub fn of(model: Option<&AnyModel>, settings: &Settings) -> Result<Self> {
        Ok(match model {
            Some(AnyModel::Stencil(model)) => {
                Self::Stencil(gradcheck(Some(model), settings)?.into())
            }
            Some(AnyModel::Flux(flux)) => Self::Flux(gradcheck_flux(Some(flux), settings)?.into()),
            None if settings.wants_flux() => Self::Flux(gradcheck_flux(None, settings)?.into()),
            None => Self::Stencil(gradcheck(None, settings)?.into()),
        })
    }

    /// The weights that they are taken at, and the name of each.
    pub fn weights(&self) -> (Vec<f64>, &[String]) {
        let (weights, names) = match self {
            Self::Stencil(it) => (variables(&it.scheme), &it.entries),
            Self::Flux(it) => (it.flux.rule.values().into(), &it.entries),
        };
        let names = &names[..weights.len()];
        (weights, names)
    }

    /// The bytes of its dump, as an npz file.
    pub fn case(&self) -> Result<Vec<u8>> {
        let record = match self {
            Self::Stencil(it) => it.record()?,
            Self::Flux(it) => it.record(),
        };
        let mut bytes = Vec::new();
        record.write(Format::Npz, &mut bytes).map_err(Error::writing("<case>".as_ref()))?;
        Ok(bytes)
    }

    /// With the verdict on a gradient that was computed since, as the bytes of an npy file.
    pub fn against(self, npy: &[u8]) -> Result<Self> {
        let data =
            Data::labelled("gradient", vec![Labelled { npy: npy.into(), ..Labelled::default() }]);
        Ok(match self {
            Self::Stencil(it) => {
                let theirs = read_theirs(&data, &it.scheme)?;
                Self::Stencil(it.judged(Some(theirs))?.into())
            }
            Self::Flux(it) => {
                let theirs = it.flux.read_theirs(&data)?;
                Self::Flux(it.judged(Some(theirs))?.into())
            }
        })
    }

    /// The report.
    pub fn printout(&self) -> Printout {
        match self {
            Self::Stencil(it) => driver::print_gradients(it),
            Self::Flux(it) => driver::flux_gradients(it),
        }
    }

    pub(crate) fn dump(&self, path: &Path) -> Result<()> {
        match self {
            Self::Stencil(it) => it.dump(path),
            Self::Flux(it) => it.dump(path),
        }
    }

    pub(crate) fn deltas(&self) -> Option<&[f64]> {
        if let Self::Stencil(it) = self { it.deltas.as_deref() } else { None }
    }
}
