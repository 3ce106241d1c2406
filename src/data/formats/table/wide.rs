//! A table with a row for each time, or for each point, and its coordinates at its edges.

use std::collections::VecDeque;
use std::io;

use super::cells::Cells;
use super::headings::{
    Label, column_of, coordinate_name, is_counter, is_word, marks_a_gap, names_both,
    units_in_corner,
};
use super::rows_wrap_round;
use crate::core::{is_count, join, shown};
use crate::data::axes::Axis;
use crate::data::formats::contents::{Dimension, Variable};
use crate::data::measure::Measure;

pub(super) fn variables(
    mut cells: Cells,
    first_axis: Option<Axis>,
    notes: &mut Vec<String>,
) -> io::Result<Vec<Variable>> {
    let first_row = take_header_of_numbers(&mut cells, notes)?;
    let mut columns = Columns { kept: (0..cells.width).collect(), cells: &cells, notes };
    let (down, corner) = columns.take_coordinate();
    columns.drop_other_quantities()?;
    let Columns { mut kept, notes, .. } = columns;
    if let Some(&column) = cells.named.first() {
        let heading = shown(cells.header.get(column).unwrap_or(&""));
        return Err(io::Error::other(format!("its column '{heading}' has words, not numbers")));
    }

    let header: Vec<&str> = kept.iter().filter_map(|&k| cells.header.get(k).copied()).collect();
    let are_fields =
        header.iter().all(|cell| is_word(cell)) && header.iter().any(|cell| *cell != header[0]);
    if coordinate_name(corner) == Some(Axis::X) && are_fields {
        return Err(io::Error::other(
            "the columns beside its x are different quantities, not times; keep x and one of them",
        ));
    }
    let labels = labels(&header)?;
    let label_units = labels.first().and_then(|label| label.units);
    let across = match first_row {
        Some(row) => Some(kept.iter().map(|&k| row[k]).collect()),
        None if labels.iter().all(|label| label.may_count)
            || kept.len() == 1 && cells.units(kept[0]).is_some() =>
        {
            None
        }
        None => Some(in_one_unit(&labels, label_units)?),
    };
    let rows = cells.values.chunks(cells.width);
    let values: Vec<f64> = rows.flat_map(|row| kept.iter().map(|&k| row[k])).collect();

    let by_labels = labels
        .iter()
        .find(|it| !it.may_count)
        .and_then(|label| label.axis)
        .map(|axis| axis == Axis::Time);
    let rows_are_x = match (coordinate_name(corner), by_labels) {
        (Some(axis), _) if !names_both(corner) => axis == Axis::X,
        _ if first_axis.is_some() => first_axis == Some(Axis::X),
        (_, Some(rows_are_x)) => rows_are_x,
        (Some(first), None) => {
            let by_values = rows_wrap_round(&values, kept.len());
            let rows_are_x = by_values.unwrap_or(first == Axis::X);
            notes.push(format!(
                "the corner '{}' names both axes, and the rows are taken as {}, {}; `axes` says otherwise",
                shown(corner),
                if rows_are_x { "x" } else { "t" },
                if by_values.is_some() { "so that x is periodic" } else { "which it names first" }
            ));
            rows_are_x
        }
        (None, None) => kept.len() == 1,
    };
    let names = if rows_are_x { ["x", "t"] } else { ["t", "x"] };
    let mut solution = Variable::loaded("", vec![cells.rows(), kept.len()], false, (values, 0.0));
    // A lone column may be the t or the x of another sheet.
    if cells.width > 1 {
        solution.dimensions = names.map(Dimension::named).into();
    }
    if let [only] = kept.make_contiguous() {
        solution.measure = Measure::of(cells.units(*only));
    }
    let [first, second] = if rows_are_x { [Axis::X, Axis::Time] } else { [Axis::Time, Axis::X] };
    let units = |column| {
        if names_both(corner) { units_in_corner(corner, first) } else { cells.units(column) }
    };
    let coordinates = [
        down.map(|column| Variable::vector(names[0], cells.column(column), units(column))),
        across.filter(|labels| !is_count(labels) || label_units.is_some()).map(|it| {
            Variable::vector(names[1], it, label_units.or(units_in_corner(corner, second)))
        }),
    ];
    Ok([solution].into_iter().chain(coordinates.into_iter().flatten()).collect())
}

/// Removes a first row that counts, or that is a coordinate.
fn take_header_of_numbers(
    cells: &mut Cells,
    notes: &mut Vec<String>,
) -> io::Result<Option<Vec<f64>>> {
    let is_counted = cells.width > 2 && is_count(&cells.values[..cells.width]);
    let rests = cells.values.chunks(cells.width).map(|row| &row[1..]);
    if !cells.header.is_empty() || !(is_counted || is_coordinate(rests)) {
        return Ok(None);
    }
    if cells.rows() == 1 {
        return Err(io::Error::other("it has a header and no rows of numbers"));
    }
    notes.push("the first row is taken as a header".into());
    Ok(Some(cells.values.drain(..cells.width).collect()))
}

/// A label for each heading, or none. A spoilt heading must not cost the other labels in silence.
fn labels<'a>(header: &[&'a str]) -> io::Result<Vec<Label<'a>>> {
    let labels: Vec<Label> = header.iter().filter_map(|cell| Label::of(cell)).collect();
    match header.iter().find(|cell| Label::of(cell).is_none()) {
        None => Ok(labels),
        Some(cell) if 4 * labels.iter().filter(|it| !it.may_count).count() > 3 * header.len() => {
            Err(io::Error::other(format!(
                "the heading '{}' is no coordinate, as the others are; mend it, or remove its column",
                shown(cell)
            )))
        }
        Some(_) => Ok(Vec::new()),
    }
}

/// The values of labels such as `500 ms` and `1 s`, in these units.
fn in_one_unit(labels: &[Label], units: Option<&str>) -> io::Result<Vec<f64>> {
    let mut values: Vec<_> = labels.iter().map(|label| label.value).collect();
    for (value, label) in values.chunks_mut(1).zip(labels).filter(|it| it.1.units != units) {
        let converted = Measure::of(label.units).convert(value, &Measure::of(units));
        converted.map_err(|reason| io::Error::other(format!("a heading is {reason}")))?;
    }
    Ok(values)
}

/// The columns that may yet be part of the solution.
struct Columns<'a, 'b> {
    kept: VecDeque<usize>,
    cells: &'a Cells<'a>,
    notes: &'b mut Vec<String>,
}

impl<'a> Columns<'a, '_> {
    fn heading(&self, column: usize) -> Option<&'a str> {
        self.cells.header.get(column).copied()
    }

    /// Removes counters and the column that is a coordinate, and returns that column with its heading.
    fn take_coordinate(&mut self) -> (Option<usize>, &'a str) {
        let cells = self.cells;
        // R heads the numbers of the rows with X.
        let named = [Axis::Time, Axis::X].into_iter().filter_map(|it| column_of(&cells.header, it));
        let named = if cells.width > 1 {
            named.min_by_key(|&k| (is_count(&cells.column(k)), k))
        } else {
            None
        };
        let rises = |values: &[f64]| values.is_sorted_by(|a, b| a < b);
        let is_place =
            |cell: &&str| is_word(cell) && Axis::of_dimension(cell).is_some_and(Axis::is_space);
        if named.is_none()
            && cells.width > 2
            && cells.header.first().is_some_and(is_place)
            && rises(&cells.column(0))
        {
            self.notes.push(format!("the column '{}' is taken as x", shown(cells.header[0])));
            return (self.kept.pop_front(), "x");
        }
        let mut down = named.and_then(|column| self.kept.remove(column));
        // Two columns are too few for a grid, so one that rises is x, with one frame beside it.
        if down.is_none() && cells.width == 2 && rises(&cells.column(0)) {
            self.notes.push("the first column is taken as x".into());
            return (self.kept.pop_front(), "x");
        }
        while self.kept.len() > 2 {
            let columns = [0, 1, 2].map(|k| cells.column(self.kept[k]));
            let heading = self.heading(self.kept[0]);
            let is_index = heading == Some("") && rises(&columns[0]);
            let counts =
                heading.is_some_and(is_counter) || (cells.rows() > 2 && is_count(&columns[0]));
            let is_whole = || columns[0].iter().all(|value| value.fract() == 0.0);
            let note = if counts || (down.is_some() && is_index && is_whole()) {
                "the first column is taken as a counter, and left out"
            } else if down.is_none()
                && (is_index || is_coordinate(columns.iter().map(Vec::as_slice)))
            {
                down = Some(self.kept[0]);
                "the first column is taken as a coordinate"
            } else {
                break;
            };
            self.kept.pop_front();
            if !self.notes.iter().any(|other| other == note) {
                self.notes.push(note.into());
            }
        }
        (down, named.and_then(|column| self.heading(column)).unwrap_or_default())
    }

    /// Among numbered headings, a bare word is some other quantity. A blank may be a point.
    fn drop_other_quantities(&mut self) -> io::Result<()> {
        let header = &self.cells.header;
        let is_other = |k: &usize| header.get(*k).is_some_and(|cell| is_word(cell));
        let others: Vec<usize> = self.kept.iter().copied().filter(is_other).collect();
        if others.is_empty() || 4 * others.len() > self.kept.len() {
            return Ok(());
        }
        if let Some(column) = others.iter().find(|&&k| marks_a_gap(header[k])) {
            return Err(io::Error::other(format!(
                "column {} has numbers and no heading; give it one, or remove it",
                column + 1
            )));
        }
        let listed = join(others.iter().take(8).map(|&k| format!("'{}'", shown(header[k]))), ", ");
        self.notes.push(match others.len() {
            1 => format!("the column {listed} is taken as no point of the grid, and left out"),
            count => format!("{count} columns, such as {listed}, are taken as no points of the grid, and left out"),
        });
        self.kept.retain(|k| !is_other(k));
        Ok(())
    }
}

/// Whether the first line rises evenly, or nearly, and is unlike its neighbours. A solution changes
/// little from line to line.
fn is_coordinate<'a>(mut lines: impl Iterator<Item = &'a [f64]>) -> bool {
    let (Some(first), Some(second), Some(third)) = (lines.next(), lines.next(), lines.next())
    else {
        return false;
    };
    let gap = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>();
    let second_differences: f64 =
        first.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()).sum();
    let (rises, span) = (
        first.is_sorted_by(|a, b| a < b),
        first.last().unwrap_or(&0.0) - first.first().unwrap_or(&0.0),
    );
    let is_even = first.len() > 4 && second_differences < 1e-6 * span;
    first.len() > 2
        && rises
        && gap(first, second) > if is_even { 1.5 } else { 4.0 } * gap(second, third)
}
