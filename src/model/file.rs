//! Format 1 of the model file: safetensors, with JSON under one key of its metadata.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensorError, SafeTensors};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Model, Training};
use crate::error::{Error, Result};
use crate::numeric::{difference, max_norm};
use crate::output::write_bytes;
use crate::problem::{Equation, Grid};
use crate::scheme::{Integrator, Scheme, combine};

const FORMAT: u64 = 1;
/// Safetensors writes several keys in a random order, so all the metadata is under one.
const KEY: &str = "stencilfit";
/// A model takes about a kilobyte. Anything this large is someone else's network.
const MOST_BYTES: u64 = 1 << 24;

/// A reason to refuse a file, to which the caller adds the path.
type Refusal = Box<dyn std::error::Error>;

#[derive(Serialize, Deserialize)]
struct Metadata<T> {
    format: u64,
    equation: Equation,
    grid: Grid,
    integrator: String,
    dt: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    speed_range: Option<[f64; 2]>,
    training: Option<T>,
}

impl Model {
    /// Writes the model, whole or not at all. The same model always gives the same bytes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        write_bytes(path, &self.encode().map_err(|reason| Error::file(path, reason))?)
    }

    /// Reads a model and checks all that defines its scheme.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
        read.map_err(Error::reading(path))?;
        Self::decode(&bytes).map_err(|reason| Error::file(path, reason))
    }

    fn encode(&self) -> std::result::Result<Vec<u8>, Refusal> {
        let scheme = &self.scheme;
        let metadata = Metadata {
            format: FORMAT,
            equation: *scheme.equation(),
            grid: *scheme.grid(),
            integrator: scheme.integrator().to_string(),
            dt: scheme.dt(),
            speed_range: scheme.speed_range(),
            training: self.training.as_ref(),
        };
        let mut tensors = Vec::new();
        let mut add = |name, outer: &[usize], values: &[f64]| {
            let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
            tensors.push((name, [outer, &[values.len()]].concat(), bytes));
        };
        scheme.stencils().for_each(|(term, stencil)| add(term.stencil, &[], stencil));
        if scheme.equation().is_linear() {
            add("weight", &[1, 1], &scheme.weight());
        }
        if let Some(alpha) = scheme.integrator().alpha() {
            add("alpha", &[], alpha);
        }
        let views = tensors.iter().map(|(name, shape, bytes)| {
            Ok((*name, TensorView::new(Dtype::F64, shape.clone(), bytes)?))
        });
        let views = views.collect::<std::result::Result<Vec<_>, SafeTensorError>>()?;
        let metadata = HashMap::from([(KEY.to_owned(), serde_json::to_string(&metadata)?)]);
        Ok(safetensors::serialize(views, Some(metadata))?)
    }

    fn decode(bytes: &[u8]) -> std::result::Result<Self, Refusal> {
        let (metadata, text) = read_metadata(bytes)?;
        let tensors = SafeTensors::deserialize(bytes)?;
        let required = |name| {
            read_vector(&tensors, name)?
                .ok_or_else(|| Refusal::from(format!("it has no tensor {name}")))
        };
        let integrator =
            match (metadata.integrator.parse::<Integrator>(), read_vector(&tensors, "alpha")?) {
                (Ok(named), Some(_)) if named.alpha().is_none() => {
                    return Err(format!(
                        "it has a tensor alpha, but {named} is no multistep method"
                    )
                    .into());
                }
                (_, Some(alpha)) => Integrator::multistep(&alpha)?,
                (named, None) => named?,
            };
        let Metadata { equation, grid, dt, .. } = metadata;
        let stencils = equation.terms().iter().map(|term| required(term.stencil));
        let stencils = stencils.collect::<std::result::Result<Vec<_>, _>>()?;
        let mut scheme = Scheme::of_stencils(equation, grid, integrator, dt, &stencils)?;
        if let Some(range) = metadata.speed_range {
            scheme = scheme.with_speed_range(range)?;
        }
        if let Some(weight) = read_vector(&tensors, "weight")? {
            check_weight(&scheme, &weight)?;
        }
        let whole = serde_json::from_str::<Metadata<Training>>(&text);
        let training = whole.map(|whole| whole.training).unwrap_or_else(|reason| {
            tracing::warn!("the model's record of its training is ignored: {reason}");
            None
        });
        Ok(Self { scheme, training })
    }
}

/// All but the record of the training, and the text of the whole.
fn read_metadata(bytes: &[u8]) -> std::result::Result<(Metadata<IgnoredAny>, String), Refusal> {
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
    let wrong = |reason| format!("its metadata is wrong: {reason}");
    let json: Value = serde_json::from_str(text).map_err(wrong)?;
    match json["format"].as_u64() {
        Some(FORMAT) => Ok((serde_json::from_value(json).map_err(wrong)?, text.clone())),
        Some(later) if later > FORMAT => Err(format!(
            "it has format {later}, and this version reads format {FORMAT}; upgrade stencilfit"
        )
        .into()),
        _ => {
            Err(format!("its format is {}, and this version reads format {FORMAT}", json["format"])
                .into())
        }
    }
}

fn read_vector(
    tensors: &SafeTensors,
    name: &str,
) -> std::result::Result<Option<Vec<f64>>, Refusal> {
    let Ok(tensor) = tensors.tensor(name) else {
        return Ok(None);
    };
    if tensor.dtype() != Dtype::F64 {
        return Err(
            format!("its tensor {name} is {}, and a model holds F64", tensor.dtype()).into()
        );
    }
    match (name, tensor.shape()) {
        ("weight", [1, 1, _]) => {}
        (_, [_]) if name != "weight" => {}
        (_, shape) => {
            return Err(format!("its tensor {name} has the wrong shape, {shape:?}").into());
        }
    }
    Ok(Some(tensor.data().as_chunks().0.iter().map(|&chunk| f64::from_le_bytes(chunk)).collect()))
}

/// Other programs read `weight` and we read w1 and w2, so they must be the same stencil.
fn check_weight(scheme: &Scheme, weight: &[f64]) -> std::result::Result<(), Refusal> {
    if !scheme.equation().is_linear() {
        return Err(
            "it has a tensor weight, which would lose the flux of its nonlinear equation".into()
        );
    }
    let sizes: Vec<f64> = scheme.weights().iter().map(|weight| weight.abs()).collect();
    let scales = scheme.equation().scales(scheme.grid().spacing());
    let scales: Vec<f64> = scales.into_iter().map(f64::abs).collect();
    // Terms that cancel must not widen the allowance until another stencil fits in it.
    let rounding = (16.0 * f64::EPSILON * max_norm(combine(&scales, &sizes)))
        .min(1e-12 * max_norm(scheme.weight()));
    if weight.len() != scheme.width() || max_norm(difference(weight, &scheme.weight())) > rounding {
        let reason = "its tensor weight is not −(c/h) w1 + (ν/h²) w2, so only some of them were edited; give the weights that you want to `stencilfit new`, as `w1` and `w2`";
        return Err(reason.into());
    }
    Ok(())
}
