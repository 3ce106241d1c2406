//! What all model files share: safetensors of `f64`, with JSON under one key of its metadata.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensorError, SafeTensors};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::kind::Kind;
use super::training::Training;
use crate::core::advice::{Advice, Notes};
use crate::core::error::{Error, Result};
use crate::core::output::write_bytes;

/// The latest format. Format 1 holds a periodic stencil, and does not say so.
pub(crate) const FORMAT: u64 = 2;
/// Safetensors writes several keys in a random order, so all the metadata is under one.
const KEY: &str = "stencilfit";
/// A model takes about a kilobyte. Anything this large is someone else's network.
const MOST_BYTES: u64 = 1 << 24;

/// A result whose failure is a reason to refuse a file, to which the caller adds the path.
pub(crate) type Decoded<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A tensor's name, its shape and its values.
pub(crate) type Entry = (&'static str, Vec<usize>, Vec<f64>);

pub(crate) fn encode_file(metadata: &impl Serialize, tensors: &[Entry]) -> Decoded<Vec<u8>> {
    let bytes = |it: &Entry| it.2.iter().flat_map(|value| value.to_le_bytes()).collect();
    let bytes: Vec<Vec<u8>> = tensors.iter().map(bytes).collect();
    let views = tensors.iter().zip(&bytes).map(|((name, shape, _), bytes)| {
        Ok((*name, TensorView::new(Dtype::F64, shape.clone(), bytes)?))
    });
    let views = views.collect::<std::result::Result<Vec<_>, SafeTensorError>>()?;
    let metadata = HashMap::from([(KEY.to_owned(), serde_json::to_string(metadata)?)]);
    Ok(safetensors::serialize(views, Some(metadata))?)
}

pub(crate) fn save_file(path: &Path, encoded: Decoded<Vec<u8>>) -> Result<()> {
    write_bytes(path, &encoded.map_err(|reason| Error::file(path, reason))?)
}

/// A file of a format and a kind that this version knows.
pub(crate) struct Container<'a> {
    pub format: u64,
    pub kind: Kind,
    /// The record of the training, which nothing depends on.
    pub training: Option<Training>,
    json: Value,
    tensors: SafeTensors<'a>,
}

pub(crate) fn load_file<T>(
    path: &Path,
    notes: &mut Notes,
    decode: impl FnOnce(&Container) -> Decoded<T>,
) -> Result<T> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
    read.map_err(Error::reading(path))?;
    Container::of(&bytes, notes)
        .and_then(|it| decode(&it))
        .map_err(|reason| Error::file(path, reason))
}

#[derive(serde::Deserialize)]
struct Recorded {
    training: Option<Training>,
}

fn wrong(reason: impl std::fmt::Display) -> String {
    format!("its metadata is wrong: {reason}")
}

impl<'a> Container<'a> {
    pub(crate) fn of(bytes: &'a [u8], notes: &mut Notes) -> Decoded<Self> {
        let foreign =
            "it is not a stencilfit model; make one with `stencilfit train` or `stencilfit new`";
        let (_, header) = SafeTensors::read_metadata(bytes).map_err(|reason| {
            let began_well =
                bytes.get(8).is_none_or(|&byte| byte == b'{') && (bytes.len() as u64) < MOST_BYTES;
            if began_well {
                format!("it is truncated or damaged ({reason}); copy or make it again")
            } else {
                foreign.into()
            }
        })?;
        let text = header.metadata().as_ref().and_then(|keys| keys.get(KEY)).ok_or(foreign)?;
        let json: Value = serde_json::from_str(text).map_err(wrong)?;
        let known = format!("and this version reads formats 1 to {FORMAT}");
        let format = match json["format"].as_u64() {
            Some(format @ 1..=FORMAT) => format,
            Some(later @ 1..) => {
                Err(format!("it has format {later}, {known}; upgrade stencilfit"))?
            }
            _ => Err(format!("its format is {}, {known}", json["format"]))?,
        };
        let kind = match (&json["kind"], format) {
            (Value::Null, 1) => Kind::Stencil,
            (Value::Null, _) => Err(wrong("it has no kind"))?,
            (kind, _) => serde_json::from_value(kind.clone()).map_err(|_| {
                format!("its kind is {kind}, which this version does not know; upgrade stencilfit")
            })?,
        };
        if format == 1 && kind != Kind::Stencil {
            Err(wrong(format!("format 1 cannot hold the kind {kind}")))?;
        }
        // Only the text has the record's keys in order.
        let training = serde_json::from_str(text).map(|it: Recorded| it.training);
        let training =
            training.map_err(|reason| notes.add(Advice::TrainingIgnored(reason.to_string())));
        Ok(Self {
            format,
            kind,
            training: training.unwrap_or_default(),
            json,
            tensors: SafeTensors::deserialize(bytes)?,
        })
    }

    pub(crate) fn metadata<T: DeserializeOwned>(&self) -> Decoded<T> {
        Ok(T::deserialize(&self.json).map_err(wrong)?)
    }

    /// From format 2, a tensor that is not known may be a part of the scheme.
    pub(crate) fn allow_only(&self, known: &[&str]) -> Decoded<()> {
        let others = self.tensors.names().into_iter().filter(|name| !known.contains(name));
        match others.min() {
            Some(name) if self.format > 1 => Err(format!(
                "it has a tensor {}, which this version does not know; upgrade stencilfit",
                name.escape_debug()
            ))?,
            _ => Ok(()),
        }
    }

    /// A tensor's shape and values.
    pub(crate) fn tensor(&self, name: &str) -> Decoded<Option<(Vec<usize>, Vec<f64>)>> {
        let Ok(tensor) = self.tensors.tensor(name) else { return Ok(None) };
        if tensor.dtype() != Dtype::F64 {
            Err(format!("its tensor {name} is {}, and a model holds F64", tensor.dtype()))?;
        }
        let values = tensor.data().as_chunks().0.iter().map(|&chunk| f64::from_le_bytes(chunk));
        Ok(Some((tensor.shape().into(), values.collect())))
    }
}

impl Kind {
    /// The kind of a model file, which tells whether it loads as a [`Model`](crate::Model), a [`Flux`](crate::Flux) or
    /// a [`Wave`](crate::Wave).
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        load_file(path.as_ref(), &mut Notes::silent(), |file| Ok(file.kind))
    }
}
