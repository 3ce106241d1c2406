//! Tables of text or of a spreadsheet: wide ones, and tidy ones with a row for each value.

mod cells;
mod headings;
mod keys;
mod lines;
mod preamble;
mod tidy;
mod wide;

pub(crate) use lines::lines;

use std::io;

use super::contents::Variable;
use super::text::Delimiter;
use crate::data::axes::Axis;
use cells::Cells;
use headings::is_counter;

/// What a table is read as.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tables {
    /// Values on a grid. The axis is what the caller says that the rows are, or a tidy table's first column.
    Grids(Option<Axis>),
    /// A vector for each column that has a heading, or without headings one matrix.
    Columns,
}

impl Tables {
    pub(crate) fn with_axes(axes: Option<&[Axis]>) -> Self {
        Self::Grids(axes.and_then(<[Axis]>::first).copied())
    }
}

/// The arrays of a table. Its `delimiter` is found, unless it is given.
pub(super) fn variables(
    text: &str,
    delimiter: Option<Delimiter>,
    tables: Tables,
) -> io::Result<Vec<Variable>> {
    let mut cells = Cells::parse(text, delimiter.unwrap_or_else(|| Delimiter::of(text)), tables)?;
    let Tables::Grids(first_axis) = tables else { return Ok(columns(cells)) };
    let mut notes = std::mem::take(&mut cells.notes);
    let mut variables = match tidy::variables(&cells, first_axis, &mut notes)? {
        Some(variables) => variables,
        None => wide::variables(cells, first_axis, &mut notes)?,
    };
    variables.iter_mut().filter(|it| !it.is_aside).for_each(|it| it.notes.clone_from(&notes));
    Ok(variables)
}

/// Whether a matrix's rows are x, if its values wrap round smoothly along one axis and not the other.
fn rows_wrap_round(values: &[f64], columns: usize) -> Option<bool> {
    let rows = values.len() / columns;
    let seam = |lines: usize, length: usize, at: &dyn Fn(usize, usize) -> f64| {
        let gap =
            |a: usize, b: usize| (0..length).map(|k| (at(a, k) - at(b, k)).powi(2)).sum::<f64>();
        gap(lines - 1, 0) / (1..lines).map(|line| gap(line - 1, line)).fold(0.0, f64::max)
    };
    let down = seam(rows, columns, &|row, k| values[row * columns + k]);
    let across = seam(columns, rows, &|column, k| values[k * columns + column]);
    let wraps = |this: f64, other: f64| this < 2.0 && other > 3.0;
    (wraps(down, across) || wraps(across, down)).then_some(down < across)
}

/// Leaves out a first column that only numbers the rows, as pandas and R write it.
fn columns(cells: Cells) -> Vec<Variable> {
    let (Some(first), ..=256) = (cells.header.first(), cells.width) else {
        return vec![Variable::loaded(
            "",
            vec![cells.rows(), cells.width],
            false,
            (cells.values, 0.0),
        )];
    };
    let is_index =
        cells.width > 2 && (first.is_empty() || is_counter(first)) && cells.column(0).is_sorted();
    let kept = (usize::from(is_index)..cells.width).filter(|column| !cells.named.contains(column));
    kept.map(|k| Variable::vector(&cells.name(k), cells.column(k), cells.units(k))).collect()
}
