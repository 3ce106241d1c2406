//! A flux together with how it was made, and its file.

use std::path::Path;

use serde::Serialize;

use super::container::{self, FORMAT};
use super::{Kind, Training};
use crate::cases::Band;
use crate::error::{Error, Result};
use crate::flux::Table;

const TABLE: &str = "table";

/// A rule for the value at a face, which carries a field through any flow in one to three dimensions.
///
/// It belongs to no grid, speed or step. At the Courant number C, the face after the upwind cell i has
/// the value q_i + (1 − C) Σ_j r_j(C) (q_{i+j+1} − q_{i+j}), for j from −m to m, where each r_j is a
/// polynomial.
#[derive(Clone, Debug, PartialEq)]
pub struct Flux {
    pub(crate) table: Table,
    pub(crate) training: Option<Training>,
}

#[derive(Serialize)]
struct Metadata<'a> {
    format: u64,
    kind: Kind,
    training: Option<&'a Training>,
}

impl Flux {
    /// A transport flux from the coefficients of each r_j, lowest power first.
    pub fn from_table(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        let powers = rows.first().map_or(0, |row| row.as_ref().len());
        if rows.iter().any(|row| row.as_ref().len() != powers) {
            return Err(Error::invalid(
                TABLE,
                "has rows of different lengths;",
                "pad them with zeros",
            ));
        }
        let values = rows.iter().flat_map(|row| row.as_ref()).copied().collect();
        Ok(Self { table: Table::new(&[rows.len(), powers], values)?, training: None })
    }

    /// Reads a model file that holds a flux.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        container::load(path.as_ref(), |file| {
            if file.kind == Kind::Stencil {
                Err("it holds a stencil, not a flux; in Rust, load it with Model::load")?;
            }
            file.allow_only(&[TABLE])?;
            let (shape, values) = file.tensor(TABLE)?.ok_or("it has no tensor table")?;
            Ok(Self { table: Table::new(&shape, values)?, training: file.training() })
        })
    }

    /// Writes it, whole or not at all. The same flux always gives the same bytes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let metadata = Metadata { format: FORMAT, kind: self.kind(), training: self.training() };
        let table = (TABLE, self.table.shape().into(), self.table.values().into());
        container::save(path.as_ref(), &metadata, &[table])
    }

    /// Which kind of flux it is.
    pub fn kind(&self) -> Kind {
        Kind::Transport
    }

    /// The number of cells that one update reads at one speed, 2m + 3.
    pub fn width(&self) -> usize {
        self.table.width()
    }

    /// How it was trained, if it was.
    pub fn training(&self) -> Option<&Training> {
        self.training.as_ref()
    }

    pub(crate) fn rows(&self) -> Vec<&[f64]> {
        self.table.values().chunks(self.table.shape()[1]).collect()
    }

    /// The band that it was trained on, if any. JSON has `null` for an open end.
    pub(crate) fn band(&self) -> Option<Band> {
        let (shortest, longest): (_, Option<f64>) =
            self.training()?.setting("points_per_wavelength")?;
        Band::perhaps_open([shortest, longest.unwrap_or(f64::INFINITY)]).ok()
    }
}
