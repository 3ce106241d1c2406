//! Tables of text or of a spreadsheet: wide ones, and tidy ones with a row for each value.

mod cells;
mod headings;
mod lines;
mod preamble;
mod tidy;
mod wide;

use std::io;

use super::contents::Variable;
use super::text::Delimiter;
use crate::data::axes::Axis;
use cells::Cells;

/// `first_axis` is what the caller says that the rows are, or a tidy table's first column.
pub(super) fn variables(
    text: &str,
    delimiter: Delimiter,
    first_axis: Option<Axis>,
) -> io::Result<Vec<Variable>> {
    let mut cells = Cells::parse(text, delimiter)?;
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
