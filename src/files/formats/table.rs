//! A table of text with a row for each time, or for each point, and its coordinates at its edges.

use std::io;

use super::text::{Delimiter, comment_text, parse_number};
use super::{Array, Variable, check_memory};
use crate::advice::Notes;

/// Headings of a column that only numbers the rows.
const COUNTERS: [&str; 8] = ["step", "index", "iter", "iteration", "frame", "n", "i", "unnamed: 0"];

struct Table<'a> {
    /// The last line of words before the numbers, if it has a cell for each column.
    header: Vec<&'a str>,
    rows: Vec<Vec<f64>>,
}

pub(super) fn variables(
    text: &str,
    rows_are_x: bool,
    notes: &mut Notes,
) -> io::Result<Vec<Variable>> {
    let Table { header, mut rows } = Table::parse(text)?;
    let names: Vec<_> = header.iter().take(3).map(|cell| coordinate_name(cell)).collect();
    if let [Some(_), Some(_), None] = names[..]
        && header.len() <= 4
        && parse_label(header[1]).is_none()
    {
        return Err(io::Error::other(
            "it has a row for each pair of t and x; pivot it to a row for each time and a column for each point",
        ));
    }

    let mut across = None;
    let is_counted = rows[0].len() > 2 && is_count(&rows[0]);
    if header.is_empty()
        && (is_counted || is_coordinate(rows.iter().map(|row| &row[1.min(row.len())..])))
    {
        notes.note("the first row is taken as a header");
        across = Some(rows.remove(0));
    }
    if rows.is_empty() {
        return Err(io::Error::other("it has a header and no rows of numbers"));
    }
    let mut table = Table { header, rows };
    let (down, name) = table.take_labels(&mut across, notes);
    let Table { header, rows } = table;
    let are_fields =
        header.iter().all(|cell| is_word(cell)) && header.iter().any(|cell| *cell != header[0]);
    if name == Some("x") && are_fields {
        return Err(io::Error::other(
            "the columns beside its x are different quantities, not times; keep x and one of them",
        ));
    }
    if !header.is_empty() {
        across = header.iter().map(|cell| parse_label(cell)).collect();
    }

    let rows_are_x = match name {
        Some(name) => name == "x",
        None => rows_are_x || rows[0].len() == 1,
    };
    let [down_name, across_name] = if rows_are_x { ["x", "t"] } else { ["t", "x"] };
    let variable = |name, shape, values| {
        Variable::opened(
            name,
            Array { shape, column_major: false, storage: Box::new((values, 0.0)) },
        )
    };
    let mut variables = vec![Variable {
        rows: Some(down_name),
        ..variable("", vec![rows.len(), rows[0].len()], rows.concat())
    }];
    for (name, values) in
        [(down_name, down), (across_name, across.filter(|labels| !is_count(labels)))]
    {
        variables.extend(values.map(|values| variable(name, vec![values.len()], values)));
    }
    Ok(variables)
}

impl<'a> Table<'a> {
    fn parse(text: &'a str) -> io::Result<Self> {
        let delimiter = Delimiter::of(text);
        let (mut words, mut rows, mut bytes) = (Vec::new(), Vec::<Vec<f64>>::new(), 0);
        for (line, number) in text.lines().zip(1..) {
            let comment = comment_text(line);
            let (is_comment, cells) = (
                comment.is_some(),
                delimiter.split(comment.unwrap_or(line.trim_start_matches(' '))),
            );
            bytes += 8 * cells.len() + 24;
            check_memory(bytes as f64)?;
            if cells.is_empty() || (is_comment && !rows.is_empty()) {
                continue;
            }
            let refuse = |reason: String| Err(io::Error::other(format!("line {number} {reason}")));
            let numbers: Vec<f64> = cells.iter().map_while(|cell| parse_number(cell)).collect();
            if is_comment || (rows.is_empty() && is_heading(&cells)) {
                words.push(cells);
            } else if let Some(cell) = cells.get(numbers.len()) {
                let shown: String = cell.chars().take(30).collect();
                return refuse(format!(
                    "has '{}' in column {}, which is not a number; mend or remove it",
                    shown.escape_debug(),
                    numbers.len() + 1
                ));
            } else if let Some(width) =
                rows.first().map(Vec::len).filter(|&width| width != numbers.len())
            {
                return refuse(format!(
                    "has {} numbers, where the first row has {width}; every row needs as many",
                    numbers.len()
                ));
            } else {
                rows.push(numbers);
            }
        }
        let Some(width) = rows.first().map(Vec::len) else {
            return Err(io::Error::other(
                "it holds no table of numbers, and is not npy, npz, Matlab or HDF5",
            ));
        };
        let is_askew = |cells: &&Vec<&str>| {
            width > 6
                && (1..=2).contains(&cells.len().abs_diff(width))
                && coordinate_name(cells[0]).is_some()
        };
        if let Some(cells) = words.last().filter(is_askew) {
            return Err(io::Error::other(format!(
                "its header has {} cells, and its rows have {width}; a column is empty or has no heading",
                cells.len()
            )));
        }
        // A line of units may stand below the names.
        words.retain(|cells| cells.len() == width);
        let named = words
            .iter()
            .position(|cells| cells.iter().take(2).any(|cell| coordinate_name(cell).is_some()));
        let header = named
            .or(words.len().checked_sub(1))
            .map(|line| words.swap_remove(line))
            .unwrap_or_default();
        Ok(Self { header, rows })
    }

    /// Removes the columns that are no part of the solution, and returns the one that is its
    /// coordinate, with the name that its heading gives it.
    fn take_labels(
        &mut self,
        across: &mut Option<Vec<f64>>,
        notes: &mut Notes,
    ) -> (Option<Vec<f64>>, Option<&'static str>) {
        let names: Vec<_> = self.header.iter().map(|cell| coordinate_name(cell)).collect();
        let is_unique = |name: &Option<&str>| {
            name.is_some() && names.iter().filter(|other| *other == name).count() == 1
        };
        let named = names.iter().position(is_unique).filter(|_| names.len() > 1);
        let mut down = named.map(|column| self.remove(column, across));
        // Two columns are too few for a grid, so one that rises is x, with one frame beside it.
        if down.is_none() && self.rows[0].len() == 2 && self.rows.is_sorted_by(|a, b| a[0] < b[0]) {
            notes.note("the first column is taken as x");
            return (Some(self.remove(0, across)), Some("x"));
        }
        while self.rows[0].len() > 2 {
            let columns: Vec<Vec<f64>> =
                (0..3).map(|k| self.rows.iter().map(|row| row[k]).collect()).collect();
            let heading = self.header.first().map(|cell| cell.to_lowercase());
            let counts = heading.as_deref().is_some_and(|cell| COUNTERS.contains(&cell))
                || (self.rows.len() > 2 && is_count(&columns[0]));
            if counts || (down.is_some() && heading.as_deref() == Some("")) {
                notes.note("the first column is taken as a counter, and left out");
                self.remove(0, across);
            } else if down.is_none()
                && (heading.as_deref() == Some("")
                    || is_coordinate(columns.iter().map(Vec::as_slice)))
            {
                notes.note("the first column is taken as a coordinate");
                down = Some(self.remove(0, across));
            } else {
                break;
            }
        }
        // Among numbered headings, a bare word is some other quantity.
        if 4 * self.header.iter().filter(|cell| is_word(cell)).count() <= self.header.len() {
            while let Some(column) = self.header.iter().position(|cell| is_word(cell)) {
                notes.note(format!(
                    "the column '{}' is taken as no point of the grid, and left out",
                    self.header[column].escape_debug()
                ));
                self.remove(column, across);
            }
        }
        (down, named.and_then(|column| names[column]))
    }

    fn remove(&mut self, column: usize, across: &mut Option<Vec<f64>>) -> Vec<f64> {
        if !self.header.is_empty() {
            self.header.remove(column);
        }
        across.iter_mut().for_each(|labels| _ = labels.remove(column));
        self.rows.iter_mut().map(|row| row.remove(column)).collect()
    }
}

/// Whether a line above the table is words, or a word and then a coordinate. A first row that is
/// spoilt in one cell must not pass for that.
fn is_heading(cells: &[&str]) -> bool {
    let numbers: Vec<f64> = cells.iter().filter_map(|cell| parse_number(cell)).collect();
    let are_labels = numbers.len() < 5
        || coordinate_name(cells[0]).is_some()
        || numbers.is_sorted()
        || numbers.iter().rev().is_sorted();
    2 * numbers.len() <= cells.len() || (parse_number(cells[0]).is_none() && are_labels)
}

/// `t` or `x`, for headings such as `Time (s)` and `x [m]`.
fn coordinate_name(cell: &str) -> Option<&'static str> {
    match cell.split(|letter: char| !letter.is_alphanumeric()).next()?.to_lowercase().as_str() {
        "t" | "time" | "times" => Some("t"),
        "x" | "position" => Some("x"),
        _ => None,
    }
}

fn is_word(cell: &str) -> bool {
    !cell.contains(|letter: char| letter.is_ascii_digit())
}

/// The number in a heading such as `0.25` or `u(x=0.25)`.
fn parse_label(cell: &str) -> Option<f64> {
    parse_number(cell.rsplit('=').next()?.trim_end_matches([')', ']']).trim())
}

/// Whether values count up from 0 or 1, as labels do.
fn is_count(values: &[f64]) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| values.iter().zip(first..).all(|(&value, count)| value == f64::from(count)))
}

/// Whether the first line rises evenly, or nearly, and is unlike its neighbours. A solution changes
/// little from line to line.
fn is_coordinate<'a>(mut lines: impl Iterator<Item = &'a [f64]>) -> bool {
    let (Some(first), Some(second), Some(third)) = (lines.next(), lines.next(), lines.next())
    else {
        return false;
    };
    let gap = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>();
    let bend: f64 =
        first.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).sum();
    let (rises, span) = (
        first.is_sorted_by(|a, b| a < b),
        first.last().unwrap_or(&0.0) - first.first().unwrap_or(&0.0),
    );
    let is_even = first.len() > 4 && bend < 1e-6 * span;
    first.len() > 2
        && rises
        && gap(first, second) > if is_even { 1.5 } else { 4.0 } * gap(second, third)
}
