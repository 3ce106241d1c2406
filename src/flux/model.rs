//! A flux together with how it was made, and its file.

use std::path::Path;

use serde::Serialize;

use super::limiter::Limiter;
use super::rule::Rule;
use super::table::Table;
use crate::core::band::Band;
use crate::core::error::{Error, Result};
use crate::core::model;
use crate::core::model::{Container, Decoded, FORMAT, Training};
use crate::stencil::model::Kind;

/// A rule for the value at a face, which carries a field through any flow in one to three dimensions.
///
/// It belongs to no grid, speed or step. A transport flux is linear in the field, with weights that are
/// polynomials in the Courant number. A monotone one is a small network inside a clip.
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
    /// A transport flux from the coefficients of each r_j, lowest power first.
    pub fn from_table(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        let (shape, values) = matrix("table", rows)?;
        Ok(Rule::Table(Table::new(&shape, values)?).into())
    }

    /// A monotone flux from the rows of its tensors `output` and `hidden`.
    pub(crate) fn from_network(
        output: &[impl AsRef<[f64]>],
        hidden: &[impl AsRef<[f64]>],
    ) -> Result<Self> {
        let (output, hidden) = (matrix("output", output)?, matrix("hidden", hidden)?);
        Ok(Rule::Limiter(Limiter::new(&output.0, &hidden.0, [output.1, hidden.1].concat())?).into())
    }

    /// Reads a model file that holds a flux.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        model::load(path.as_ref(), Self::decode)
    }

    pub(crate) fn decode(file: &Container) -> Decoded<Self> {
        if file.kind == Kind::Stencil {
            Err("it holds a stencil, not a flux; in Rust, load it with Model::load")?;
        }
        let tensor = |name| -> Decoded<_> {
            Ok(file.tensor(name)?.ok_or(format!("it has no tensor {name}"))?)
        };
        let rule = if file.kind == Kind::Monotone {
            file.allow_only(&["output", "hidden"])?;
            let (output, hidden) = (tensor("output")?, tensor("hidden")?);
            Rule::Limiter(Limiter::new(&output.0, &hidden.0, [output.1, hidden.1].concat())?)
        } else {
            file.allow_only(&["table"])?;
            let (shape, values) = tensor("table")?;
            Rule::Table(Table::new(&shape, values)?)
        };
        Ok(Self { rule, training: file.training() })
    }

    /// Writes it, whole or not at all. The same flux always gives the same bytes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        model::save(path.as_ref(), self.encode())
    }

    pub(crate) fn encode(&self) -> Decoded<Vec<u8>> {
        let metadata =
            FluxMetadata { format: FORMAT, kind: self.kind(), training: self.training() };
        let tensors = self
            .rule
            .matrices()
            .into_iter()
            .map(|(name, shape, it)| (name, shape.into(), it.into()));
        model::encode(&metadata, &tensors.collect::<Vec<_>>())
    }

    /// Which kind of flux it is.
    pub fn kind(&self) -> Kind {
        if self.rule.is_monotone() { Kind::Monotone } else { Kind::Transport }
    }

    /// The number of cells that one update reads at one speed, or for a monotone flux that a face does.
    pub fn width(&self) -> usize {
        self.rule.width()
    }

    /// How it was trained, if it was.
    pub fn training(&self) -> Option<&Training> {
        self.training.as_ref()
    }

    /// The band that it was trained on, if any. JSON has `null` for an open end.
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

fn matrix(name: &'static str, rows: &[impl AsRef<[f64]>]) -> Result<([usize; 2], Vec<f64>)> {
    let columns = rows.first().map_or(0, |row| row.as_ref().len());
    if rows.iter().any(|row| row.as_ref().len() != columns) {
        return Err(Error::invalid(name, "has rows of different lengths;", "pad them with zeros"));
    }
    Ok(([rows.len(), columns], rows.iter().flat_map(|row| row.as_ref()).copied().collect()))
}
