//! A wave scheme together with what it was made for, and its file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::band::WaveBand;
use super::scheme::WaveScheme;
use crate::core::{
    Container, Decoded, FORMAT, Kind, Notes, Result, Training, encode_file, load_file, save_file,
};

/// A leapfrog scheme for u_tt = c(x)² ∇²u, in any medium up to its Courant number.
#[derive(Clone, Debug, PartialEq)]
pub struct Wave {
    pub(crate) scheme: WaveScheme,
    pub(crate) band: WaveBand,
    pub(crate) training: Option<Training>,
}

/// All but the weights, as the model file and the reports have it.
#[derive(Serialize, Deserialize)]
pub(super) struct Purpose {
    dimensions: usize,
    cfl: f64,
    peak_ppw: f64,
    speed_ratio: f64,
    periods: f64,
}

#[derive(Serialize)]
struct Metadata<'a> {
    format: u64,
    kind: Kind,
    #[serde(flatten)]
    purpose: Purpose,
    training: Option<&'a Training>,
}

impl Wave {
    /// Reads a model file that holds a wave scheme.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load_file(path.as_ref(), &mut Notes::default(), Self::decode)
    }

    pub(crate) fn decode(file: &Container) -> Decoded<Self> {
        if file.kind != Kind::Wave {
            Err(format!("it holds a model of the kind {}, not a wave scheme", file.kind))?;
        }
        file.allow_only(&["a", "b"])?;
        let vector = |name| -> Decoded<_> {
            match file.tensor(name)? {
                Some((shape, values)) if shape.len() == 1 => Ok(values),
                _ => Err(format!("it has no vector {name}"))?,
            }
        };
        let Purpose { dimensions, cfl, peak_ppw, speed_ratio, periods } = file.metadata()?;
        Ok(Self {
            scheme: WaveScheme::new(dimensions, cfl, vector("a")?, vector("b")?)?,
            band: WaveBand { peak_ppw, speed_ratio, periods }.checked()?,
            training: file.training.clone(),
        })
    }

    /// Writes the scheme to a model file, whole or not at all. The same scheme always gives the same bytes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save_file(path.as_ref(), self.encode())
    }

    pub(crate) fn encode(&self) -> Decoded<Vec<u8>> {
        let metadata = Metadata {
            format: FORMAT,
            kind: Kind::Wave,
            purpose: self.purpose(),
            training: self.training(),
        };
        encode_file(
            &metadata,
            &[("a", self.a()), ("b", self.b())].map(|(name, it)| (name, vec![it.len()], it.into())),
        )
    }

    pub(super) fn purpose(&self) -> Purpose {
        let WaveBand { peak_ppw, speed_ratio, periods } = self.band;
        Purpose { dimensions: self.dimensions(), cfl: self.cfl(), peak_ppw, speed_ratio, periods }
    }

    /// The weights of the first pass, at the offsets 1, 2 and so on.
    pub fn a(&self) -> &[f64] {
        &self.scheme.a
    }

    /// The weights of the second pass, if there is one.
    pub fn b(&self) -> &[f64] {
        &self.scheme.b
    }

    /// The number of dimensions in space.
    pub fn dimensions(&self) -> usize {
        self.scheme.dimensions
    }

    /// The Courant number c dt/h at the fastest speed.
    pub fn cfl(&self) -> f64 {
        self.scheme.cfl
    }

    /// How the scheme was trained, if it was.
    pub fn training(&self) -> Option<&Training> {
        self.training.as_ref()
    }
}
