//! Lines of text as a header and a rectangle of numbers.

use std::collections::BTreeMap;
use std::io;

use super::Tables;
use super::headings::{is_word, marks_a_gap, name_and_units};
use super::lines::lines;
use super::preamble::Preamble;
use crate::core::{is_count, shown};
use crate::data::formats::check_objects;
use crate::data::formats::text::{Delimiter, parse_number};
use crate::data::measure::Measure;

#[derive(Default)]
pub(super) struct Cells<'a> {
    /// A heading for each column, or none.
    pub header: Vec<&'a str>,
    /// For each heading, the units that it or the line below it gives.
    pub units: Vec<Option<&'a str>>,
    pub width: usize,
    /// The values, row by row. A column of names has the rank of each name.
    pub values: Vec<f64>,
    /// The columns of names.
    pub named: Vec<usize>,
    /// The times in comments such as `# t = 0.5`.
    pub stamps: Vec<f64>,
    pub stamp_units: Option<&'a str>,
    /// The rows that follow a blank line or a comment.
    pub breaks: Vec<usize>,
    pub notes: Vec<String>,
}

/// What the first row has in a column, and so every row must.
#[derive(Clone, Copy, PartialEq)]
enum Column {
    Numbers,
    Names,
    Empty,
}

impl<'a> Cells<'a> {
    pub(super) fn parse(text: &'a str, delimiter: Delimiter, tables: Tables) -> io::Result<Self> {
        let preamble = Preamble::of(text, delimiter, tables)?;
        let (first, keys) = (&preamble.first_row, preamble.keys);
        let column = |(&cell, k): (&&str, usize)| {
            let may_be_names = keys.is_some_and(|keys| !keys.contains(&k));
            if cell.is_empty() {
                Column::Empty
            } else if may_be_names && parse_number(cell).is_none() && !marks_a_gap(cell) {
                Column::Names
            } else {
                Column::Numbers
            }
        };
        let columns: Vec<_> = first.cells.iter().zip(0..).map(column).collect();
        let used = || columns.iter().filter(|&&column| column != Column::Empty);
        let named = used().zip(0..).filter(|it| *it.0 == Column::Names).map(|it| it.1).collect();
        let (mut table, mut names) =
            (Self { width: used().count(), named, ..Self::default() }, BTreeMap::new());
        table.notes.extend(
            first.has_tail.then(|| "its rows end in an empty cell, which is left out".into()),
        );
        // A spreadsheet merges the equal cells of a tidy table's outer keys.
        let merged = keys.map_or(0, |[t, x]| t.max(x));
        for line in lines(text, delimiter) {
            let line = line?;
            if let Some((time, units)) = line.stamp {
                let (mut time, first) = ([time], table.stamp_units.or(units));
                Measure::of(units)
                    .convert(&mut time, &Measure::of(first))
                    .map_err(|it| line.fault(it))?;
                table.stamps.extend(time);
                table.stamp_units = first;
            }
            if line.number >= first.number && line.is_row() && !preamble.is_repeated(&line) {
                table
                    .push(&line.cells, &columns, merged, &mut names)
                    .map_err(|it| line.fault(it))?;
                check_objects(names.len())?;
            } else if table.breaks.last().unwrap_or(&0) != &table.rows() {
                table.breaks.push(table.rows());
            }
        }
        table.rank(&names);
        table.take_header(preamble.header(is_count(&table.column(0))), &columns, delimiter)?;
        Ok(table)
    }

    pub(super) fn rows(&self) -> usize {
        self.values.len() / self.width
    }

    pub(super) fn column(&self, column: usize) -> Vec<f64> {
        self.values.iter().skip(column).step_by(self.width).copied().collect()
    }

    pub(super) fn units(&self, column: usize) -> Option<&'a str> {
        *self.units.get(column)?
    }

    /// A column's heading without its units, unless only those tell it from another.
    pub(super) fn name(&self, column: usize) -> String {
        let name = |heading| name_and_units(heading).0;
        match self.header.get(column).filter(|heading| !heading.is_empty()) {
            Some(heading)
                if self.header.iter().take(64).filter(|it| name(it) == name(heading)).count()
                    > 1 =>
            {
                heading.replace('/', "_")
            }
            Some(heading) => name(heading).replace('/', "_"),
            None => format!("column{}", column + 1),
        }
    }

    /// Adds a row, in which each name is numbered as it first comes. Its first `merged` cells may be
    /// empty, and then repeat those above.
    fn push(
        &mut self,
        cells: &[&'a str],
        columns: &[Column],
        merged: usize,
        names: &mut BTreeMap<&'a str, usize>,
    ) -> Result<(), String> {
        for (k, &cell) in cells.iter().enumerate() {
            let (count, place) = (names.len(), k + 1);
            let value = match (columns.get(k), parse_number(cell)) {
                (Some(Column::Empty), _) if cell.is_empty() => continue,
                (Some(Column::Empty), _) => Err(format!(
                    "has a cell in column {place}, where the first row has none; fill that in"
                )),
                (Some(_), _) if cell.is_empty() && k < merged => {
                    Ok(self.values[self.values.len() - self.width])
                }
                _ if cell.is_empty() => Err(format!("has nothing in column {place}; fill it in")),
                (Some(Column::Names), Some(_)) => Err(format!(
                    "has a number in column {place}, where the first row has a word; mend that"
                )),
                (Some(Column::Names), _) => Ok(*names.entry(cell).or_insert(count) as f64),
                (_, Some(number)) => Ok(number),
                _ => Err(format!(
                    "has '{}' in column {place}, which is not a number; mend or remove it",
                    shown(cell)
                )),
            };
            self.values.push(value?);
        }
        if cells.len() == columns.len() {
            return Ok(());
        }
        Err(format!(
            "has {} numbers, where the first row has {}; every row needs as many, with nan for a gap",
            cells.len(),
            columns.len()
        ))
    }

    /// Numbers the names in their own order, so that the order of the rows does not matter.
    fn rank(&mut self, names: &BTreeMap<&str, usize>) {
        let mut ranks = vec![0.0; names.len()];
        names.values().zip(0..).for_each(|(&name, rank)| ranks[name] = f64::from(rank));
        for row in self.values.chunks_mut(self.width) {
            self.named.iter().for_each(|&column| row[column] = ranks[row[column] as usize]);
        }
    }

    /// Keeps the headings of the columns that are not empty.
    fn take_header(
        &mut self,
        [header, units]: [Vec<&'a str>; 2],
        columns: &[Column],
        delimiter: Delimiter,
    ) -> io::Result<()> {
        for (k, heading) in header.into_iter().enumerate() {
            match columns.get(k).unwrap_or(&Column::Empty) {
                Column::Empty if heading.is_empty() => {}
                Column::Empty if is_word(heading) && matches!(delimiter, Delimiter::Mark(_)) => {
                    self.notes.truncate(8);
                    self.notes
                        .push(format!("the column '{}' is empty, and left out", shown(heading)));
                }
                Column::Empty => {
                    return Err(io::Error::other(format!(
                        "column {} has the heading '{}' and no numbers; fill it in, or remove the heading",
                        k + 1,
                        shown(heading)
                    )));
                }
                _ => {
                    let below = units.get(k).map(|&it| name_and_units(it).1.unwrap_or(it));
                    self.units.push(name_and_units(heading).1.or(below));
                    self.header.push(heading);
                }
            }
        }
        Ok(())
    }
}
