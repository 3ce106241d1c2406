//! A flux together with how it was made, and its file.

use std::path::Path;

use candle_core::{DType, Device, Tensor};
use serde::Serialize;

use super::rule::{Rule, RuleKind};
use super::stock::Transport;
use crate::core::{
    Band, Container, Decoded, FORMAT, Kind, Notes, Result, Training, constant, encode_file,
    load_file, save_file,
};

/// A rule for the value at a face, which carries a field through any flow in one to three dimensions.
///
/// A flux belongs to no grid, speed or step. A transport flux is linear in the field, with weights that are
/// polynomials in the Courant number. A monotone flux is a small network inside a clip.
#[derive(Clone, Debug, PartialEq)]
pub struct Flux {
    pub(crate) rule: Rule,
    pub(crate) training: Option<Training>,
}

#[derive(Serialize)]
struct FluxMetadata<'a> {
    format: u64,
    kind: Kind,
    training: Option<&'a Training>,
}

impl Flux {
    /// Reads a model file that holds a flux.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load_file(path.as_ref(), &mut Notes::default(), Self::decode)
    }

    pub(crate) fn decode(file: &Container) -> Decoded<Self> {
        let other = || {
            format!(
                "it holds a {} scheme, not a flux; in Rust, load it with AnyModel::load",
                file.kind
            )
        };
        let kind = RuleKind::of(file.kind).ok_or_else(other)?;
        file.allow_only(kind.tensor_names())?;
        let tensor = |&name| Ok(file.tensor(name)?.ok_or(format!("it has no tensor {name}"))?);
        let rule =
            kind.with_tensors(kind.tensor_names().iter().map(tensor).collect::<Decoded<_>>()?)?;
        Ok(Self { rule, training: file.training.clone() })
    }

    /// Writes the flux to a model file, whole or not at all. The same flux always gives the same bytes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save_file(path.as_ref(), self.encode())
    }

    pub(crate) fn encode(&self) -> Decoded<Vec<u8>> {
        let metadata =
            FluxMetadata { format: FORMAT, kind: self.kind(), training: self.training() };
        let tensors = self
            .rule
            .matrices()
            .into_iter()
            .map(|(name, shape, it)| (name, shape.into(), it.into()));
        encode_file(&metadata, &tensors.collect::<Vec<_>>())
    }

    /// Which kind of flux it is.
    pub fn kind(&self) -> Kind {
        self.rule.kind().into()
    }

    /// The number of cells that one update reads at one speed. For a monotone flux, the number that one face reads.
    pub fn width(&self) -> usize {
        self.rule.width()
    }

    /// How the flux was trained, if it was.
    pub fn training(&self) -> Option<&Training> {
        self.training.as_ref()
    }

    /// The band that the flux was trained on, if any. JSON has `null` for an open end.
    pub(crate) fn band(&self) -> Option<Band> {
        let (shortest, longest): (_, Option<f64>) =
            self.training()?.setting("points_per_wavelength")?;
        Band::perhaps_open([shortest, longest.unwrap_or(f64::INFINITY)]).ok()
    }
}

impl From<Rule> for Flux {
    fn from(rule: Rule) -> Self {
        Self { rule, training: None }
    }
}

impl Transport {
    /// A module with a flux's weights as constants, which no optimiser will change.
    pub fn frozen(flux: &Flux, dtype: DType, device: &Device) -> candle_core::Result<Self> {
        flux.rule.stock(&constant(flux.rule.values(), dtype, device)?)
    }

    /// The flux with the weights as they are now, to [inspect](Flux::inspect) or to save.
    pub fn flux(&self) -> Result<Flux> {
        let read = |tensor: &Tensor| {
            let values = tensor.to_device(&Device::Cpu)?.to_dtype(DType::F64)?.flatten_all()?;
            Ok((tensor.dims().into(), values.to_vec1()?))
        };
        let tensors = self.rule.tensors().iter().map(read).collect::<Result<_>>()?;
        let kind = RuleKind::of(self.rule.kind()).expect("a face rule is a flux");
        Ok(kind.with_tensors(tensors)?.into())
    }
}
