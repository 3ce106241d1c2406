//! Boundary data: a number, or a table of times and values.

use std::fs::File;
use std::io;
use std::io::Read;

use serde::{Deserialize, Serialize};

use super::formats::{Variable, decode_text, parse_number, shown};
use super::names::Letter;
use super::options::ReadOptions;
use super::solution::listed;
use super::source::Data;
use super::values::LARGEST;
use crate::core::{Error, Exact, Notes, Result, Short, limits};

const MOST_BYTES: u64 = 1 << 27;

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

    pub(crate) fn read(&self, setting: &'static str, notes: &mut Notes) -> Result<BoundaryValues> {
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
        let columns = match text_of(data)? {
            Some(text) => from_text(&text),
            None => from_arrays(&data.contents(&ReadOptions::default())?.variables),
        };
        let [times, values] =
            columns.and_then(checked).map_err(|reason| Error::file(data.name(), reason))?;
        let (name, count, [first, last]) =
            (data.name().display(), times.len(), [times[0], times[times.len() - 1]].map(Short));
        notes.note(format!("{name}: {count} times from {first} to {last}; each step takes the value there of a curve through them"));
        Ok(BoundaryValues::Table([times, values]))
    }
}

/// All of a file, if it is text.
fn text_of(data: &Data) -> Result<Option<String>> {
    let Some(path) = data.path() else { return Ok(None) };
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(Error::reading(path))? as u64 > MOST_BYTES {
        return Err(Error::file(
            path,
            format!("it is above the limit of {MOST_BYTES} bytes; save fewer times"),
        ));
    }
    Ok(decode_text(bytes).ok())
}

/// Two numbers a line. `#` or `%` starts a comment, and lines of words may stand above. A first column
/// with a blank heading is an index, as pandas writes it.
fn from_text(text: &str) -> io::Result<Columns> {
    let (mut columns, mut is_swapped, mut has_index) = (Columns::default(), false, false);
    for (line, number) in text.lines().zip(1..) {
        let is_error_cell = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"]
            .iter()
            .any(|it| line.starts_with(it));
        let cells =
            if is_error_cell { line } else { line.split(['#', '%']).next().unwrap_or_default() };
        let words = cells.split([' ', '\t', ',', ';', '"']).filter(|it| !it.is_empty());
        let words: Vec<_> = words.skip(has_index.into()).collect();
        match words.iter().map(|word| parse_number(word)).collect::<Vec<_>>()[..] {
            [] => {}
            [Some(first), Some(second)] => {
                columns.iter_mut().zip([first, second]).for_each(|(to, it)| to.push(it))
            }
            ref cells if columns[0].is_empty() && cells.iter().all(Option::is_none) => {
                has_index = line.trim_start_matches('"').starts_with([',', ';']);
                is_swapped =
                    matches!(words[..], [_, second] if Letter::of(second) == Some(Letter::T));
            }
            _ => {
                let reason = format!(
                    "line {number}, '{}', is not a time and a value; write two numbers a line{}, with decimal points",
                    shown(line),
                    if has_index { " after the index" } else { "" }
                );
                return Err(io::Error::other(reason));
            }
        }
    }
    columns.rotate_left(is_swapped.into());
    Ok(columns)
}

/// The times and values, from one array of two columns or two rows, or from a vector t and one other.
fn from_arrays(variables: &[Variable]) -> io::Result<Columns> {
    let lengths =
        |it: &Variable| it.long_axes().iter().map(|&axis| it.shape[axis]).collect::<Vec<_>>();
    let is_vector = |it: &Variable| matches!(lengths(it)[..], [..=limits::COORDINATES]);
    let is_time = |it: &Variable| Letter::of(&it.name) == Some(Letter::T);
    match variables {
        [a, b] if is_vector(a) && lengths(a) == lengths(b) && is_time(a) != is_time(b) => {
            let [times, values] = if is_time(a) { [a, b] } else { [b, a] };
            return Ok([(times.open)()?.read_all()?, (values.open)()?.read_all()?]);
        }
        [only]
            if let [count @ ..=limits::COORDINATES, 2] | [2, count @ ..=limits::COORDINATES] =
                lengths(only)[..] =>
        {
            let mut array = (only.open)()?;
            let (all, alternates) =
                (array.read_all()?, (lengths(only)[1] == 2) != array.column_major);
            let at = |column: usize, k: usize| {
                all[if alternates { 2 * k + column } else { column * count + k }]
            };
            return Ok([0, 1].map(|column| (0..count).map(|k| at(column, k)).collect()));
        }
        _ => {}
    }
    Err(io::Error::other(format!(
        "it holds {}, where an end needs two columns of times and values, or a vector t and one other, of at most {} entries",
        listed(variables, &(0..variables.len()).collect::<Vec<_>>()).trim_start(),
        limits::COORDINATES
    )))
}

fn checked([times, values]: Columns) -> io::Result<Columns> {
    let is_bad = |&k: &usize| !(times[k].abs() <= LARGEST && values[k].abs() <= LARGEST);
    let reason = if times.len() < 2 {
        "it has fewer than two times; give a constant as a number".into()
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
