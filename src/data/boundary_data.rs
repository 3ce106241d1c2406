//! Boundary data: a number, or a table of times and values.

use std::io;

use serde::{Deserialize, Serialize};

use super::axes::Axis;
use super::coordinates::Coordinate;
use super::formats::{Tables, Variable};
use super::measure::Measure;
use super::names::leaf;
use super::solution::listed;
use super::source::Data;
use super::values::LARGEST;
use crate::core::{Error, Exact, Notes, Result, Short, limits, shown};

const TOO_FEW: &str = "it has fewer than two times; give a constant as a number";

/// What a boundary is given: u at a Dirichlet boundary, and u_x at a Neumann boundary.
///
/// Make it with `into`, from a number or from [`Data`] with a column of times and one of values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct BoundaryData(BoundaryStore);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, a path, or an array's shape and values")]
enum BoundaryStore {
    Constant(f64),
    Table(Data),
}

impl From<f64> for BoundaryData {
    fn from(value: f64) -> Self {
        Self(BoundaryStore::Constant(value))
    }
}

impl From<Data> for BoundaryData {
    fn from(table: Data) -> Self {
        Self(BoundaryStore::Table(table))
    }
}

/// The times and the values.
type Columns = [Vec<f64>; 2];

/// Boundary data that has been read.
pub(crate) enum BoundaryValues {
    Constant(f64),
    Table(Columns),
}

impl BoundaryData {
    pub(crate) fn table(&self) -> Option<&Data> {
        if let BoundaryStore::Table(table) = &self.0 { Some(table) } else { None }
    }

    /// Reads the data. A table's times and values are converted to the run's `measures`, as far as those are known.
    /// Times that count from a date are then counted from `origin`, which is the time of the run's frame 0.
    /// If the values are slopes of a field that has no unit, `per_length` is the measure of x.
    pub(crate) fn read(
        &self,
        setting: &'static str,
        (measures, origin): ([Measure; 2], f64),
        per_length: Option<&Measure>,
        notes: &mut Notes,
    ) -> Result<BoundaryValues> {
        let data = match &self.0 {
            BoundaryStore::Constant(value) if value.abs() <= LARGEST => {
                return Ok(BoundaryValues::Constant(*value));
            }
            BoundaryStore::Constant(value) => {
                return Err(Error::invalid(
                    setting,
                    Short(*value),
                    "is not finite and below 1e100",
                ));
            }
            BoundaryStore::Table(data) => data,
        };
        let read = |variables: &[Variable], notes: &mut Notes| {
            let mut columns = columns(variables).map_err(|reason| reason.to_string())?;
            if let Some(length) = per_length {
                express_slope(&mut columns[1], length)?;
            }
            let is_dated = columns[0].measure.since.is_some() && measures[0].since.is_some();
            for ((column, name), measure) in columns.iter_mut().zip(["t", "value"]).zip(&measures) {
                column.express(name, measure, notes)?;
                if let (Some(units), None) = (&column.measure.units, &measure.units) {
                    notes.note(format!(
                        "the table's {name} is in {}, and so the model's must be in that unit too",
                        shown(units)
                    ));
                }
            }
            if is_dated {
                columns[0].values.iter_mut().for_each(|time| *time -= origin);
            }
            checked(columns.map(|column| column.values)).map_err(|reason| reason.to_string())
        };
        let variables = data.contents(None, Tables::Columns)?.variables;
        let [times, values] =
            read(&variables, notes).map_err(|reason| Error::file(data.name(), reason))?;
        let (name, count, [first, last]) =
            (data.name().display(), times.len(), [times[0], times[times.len() - 1]].map(Short));
        notes.note(format!(
            "{name}: {count} times from {first} to {last}; each step interpolates between them"
        ));
        Ok(BoundaryValues::Table([times, values]))
    }
}

/// Converts only the length that a slope is per, since the field's own unit is not known.
fn express_slope(slopes: &mut Coordinate, length: &Measure) -> std::result::Result<(), String> {
    let (Some(units), Some(wanted)) = (&slopes.measure.units, &length.units) else { return Ok(()) };
    let mut size = [1.0];
    let (above, _) = units
        .rsplit_once('/')
        .filter(|(_, below)| Measure::of(Some(below.trim())).convert(&mut size, length).is_ok())
        .ok_or_else(|| {
            let (units, wanted) = (shown(units), shown(wanted));
            format!("its slopes are in {units}, and the field has no unit; write that as a unit over a length, such as K/{wanted}")
        })?;
    slopes.values.iter_mut().for_each(|slope| *slope /= size[0]);
    slopes.measure = Measure::of(Some(&format!("{above}/{wanted}")));
    Ok(())
}

/// The times and the values, from two vectors, or from one array of two columns or two rows. The times come first,
/// unless a name or a unit says that they are the second.
fn columns(variables: &[Variable]) -> io::Result<[Coordinate; 2]> {
    let lengths =
        |it: &Variable| it.long_axes().iter().map(|&axis| it.shape[axis]).collect::<Vec<_>>();
    let is_time = |it: &Variable| {
        let has_word = it.name.to_lowercase().contains("time").then_some(Axis::Time);
        let by_name = it.axis.or(Axis::loosely_of(&it.name)).or(has_word);
        let by_unit = it.measure.unit().map(|unit| unit.is(0, 1));
        // Beside another name for time, a T is a temperature.
        (
            by_unit == Some(true),
            by_name == Some(Axis::Time) && by_unit.is_none(),
            leaf(&it.name) != "T",
        )
    };
    let read = Coordinate::read;
    match variables {
        [a, b]
            if matches!(lengths(a)[..], [] | [..=limits::COORDINATES])
                && lengths(a) == lengths(b) =>
        {
            let ([first, second], is_table) = ([a, b].map(is_time), a.is_aside && b.is_aside);
            if (second.0 || second.1) && second > first {
                return Ok([read(b)?, read(a)?]);
            } else if first.0 || first.1 || is_table {
                return Ok([read(a)?, read(b)?]);
            }
        }
        [only]
            if matches!(
                lengths(only)[..],
                [..=limits::COORDINATES, 2] | [2, ..=limits::COORDINATES]
            ) =>
        {
            let mut vectors = (only.open)()?.read_vectors(2, lengths(only)[1] == 2)?;
            return Ok([0, 1].map(|k| Coordinate {
                values: std::mem::take(&mut vectors[k]),
                ..Coordinate::default()
            }));
        }
        [only] if lengths(only) == [2] => return Err(io::Error::other(TOO_FEW)),
        _ => {}
    }
    Err(io::Error::other(format!(
        "it holds {}, where an end needs two columns of times and values, or a vector t and one other, of at most {} entries",
        listed(variables.iter()).trim_start(),
        limits::COORDINATES
    )))
}

fn checked([times, values]: Columns) -> io::Result<Columns> {
    let is_bad = |&k: &usize| !(times[k].abs() <= LARGEST && values[k].abs() <= LARGEST);
    let reason = if times.len() < 2 {
        TOO_FEW.into()
    } else if let Some(k) = (0..times.len()).find(is_bad) {
        format!("entry {k} (counting from 0) is missing, or not finite and below 1e100")
    } else if let Some(pair) = times.windows(2).find(|pair| pair[1] <= pair[0]) {
        format!(
            "its times do not rise: {} follows {}; they come first, and each once",
            Exact(pair[1]),
            Exact(pair[0])
        )
    } else {
        return Ok([times, values]);
    };
    Err(io::Error::other(reason))
}
