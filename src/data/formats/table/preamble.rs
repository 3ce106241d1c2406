//! The lines above a table's numbers, and which of them is its header.

use std::io;

use super::Tables;
use super::headings::{
    Label, column_down, column_of, coordinate_name, is_word, marks_a_gap, plane_keys, tidy_keys,
};
use super::lines::{TextLine, lines};
use crate::data::axes::Axis;
use crate::data::dates::Date;
use crate::data::formats::text::{Delimiter, comment_text, parse_number, records};
use crate::data::units::Unit;

/// Only so many of the last lines can be the header.
const MOST_KEPT: usize = 64;

pub(super) struct Preamble<'a> {
    words: Vec<TextLine<'a>>,
    delimiter: Delimiter,
    /// The columns t and x, or x and y, if a line heads them.
    pub keys: Option<[usize; 2]>,
    pub first_row: TextLine<'a>,
}

impl<'a> Preamble<'a> {
    pub(super) fn of(text: &'a str, delimiter: Delimiter, tables: Tables) -> io::Result<Self> {
        let (margin, mut lines) = (margin(text, delimiter), lines(text, delimiter));
        let (mut words, mut keys) = (Vec::new(), None::<[usize; 2]>);
        while let Some(mut line) = lines.next().transpose()? {
            let cells = &line.cells;
            let is_number = |k: usize| cells.get(k).is_some_and(|it| parse_number(it).is_some());
            let is_tidy = keys.is_some_and(|keys| keys.into_iter().any(is_number));
            let indent = cells.iter().take(margin).take_while(|cell| cell.is_empty()).count();
            if line.is_row() && (is_tidy || !is_heading(&cells[indent..])) {
                let Some(next) = lines
                    .flatten()
                    .find(TextLine::is_row)
                    .filter(|it| lacks_its_corner(cells, &it.cells))
                else {
                    return Ok(Self {
                        words,
                        delimiter,
                        keys: if is_tidy { keys } else { None },
                        first_row: line,
                    });
                };
                return Ok(Self { words: vec![line], delimiter, keys: None, first_row: next });
            }
            if let Delimiter::Spaces = delimiter {
                line.join_headings();
            }
            if !line.cells.is_empty()
                && (line.stamp.is_none()
                    || line.cells.len() > 6
                    || line.cells.len() > 2 && coordinate_name(line.cells[0]) == Some(Axis::X))
            {
                let is_series = tables == Tables::Columns && line.cells.len() > 1;
                let series_keys = if is_series {
                    let slice = column_of(&line.cells, Axis::X).zip(column_down(&line.cells));
                    column_of(&line.cells, Axis::Time).map(|t| [t; 2]).or(slice.map(Into::into))
                } else {
                    None
                };
                keys = tidy_keys(&line.cells).or(plane_keys(&line.cells)).or(series_keys).or(keys);
                words.drain(..usize::from(words.len() == MOST_KEPT));
                words.push(line);
            }
        }
        let has_date = |line: &TextLine| {
            line.content
                .split([',', ';', '\t', '|', ' ', '"'])
                .any(|it| it.len() >= 10 && Date::parse(it, None).is_ok())
        };
        Err(io::Error::other(if words.last().is_some_and(has_date) {
            "its times are dates, which a table cannot have; give them as numbers, under a heading such as `t [h]`"
        } else {
            "it holds no table of numbers, and is in no other format that is read"
        }))
    }

    /// Whether a row repeats the last line of the preamble, as in files that were joined.
    pub(super) fn is_repeated(&self, line: &TextLine) -> bool {
        self.words
            .last()
            .is_some_and(|last| last.cells == line.cells || last.content == line.content)
    }

    /// The headings and any line of units below them. There are no headings, or at least one for each cell of the
    /// first row. `rows_count` is whether the first column only numbers the rows.
    pub(super) fn header(mut self, rows_count: bool) -> [Vec<&'a str>; 2] {
        let width = self.first_row.cells.len();
        let is_named = |line: &TextLine| {
            let filled = line.cells.iter().filter(|cell| !cell.is_empty());
            filled.take(2).any(|cell| coordinate_name(cell).is_some())
        };
        // A rule, or a logger's line of types, may follow the units.
        let has_units = |&k: &usize| {
            let [names, units, rest @ ..] = &self.words[k - 1..] else { return false };
            let is_aside = |line: &TextLine| {
                !is_named(line)
                    && line.cells.iter().all(|it| !it.contains('.') && parse_number(it).is_none())
            };
            names.cells.len() >= units.cells.len()
                && names.cells.len() + 1 >= width
                && are_units(&units.cells)
                && rest.iter().all(is_aside)
                && (rest.is_empty() || is_named(names) || Unit::parse(units.cells[0]).is_some())
        };
        let place = (1..self.words.len()).rev().take(4).find(has_units);
        let units = place.and_then(|k| self.words.drain(k..).next());
        let words = &self.words;

        let whole = || (0..words.len()).filter(|&k| words[k].cells.len() == width);
        let exact = whole().find(|&k| is_named(&words[k])).or(whole().next_back());
        let is_askew = |line: &TextLine| {
            let labels = line.cells.iter().filter(|cell| Label::of(cell).is_some()).count();
            let is_cut = matches!(self.delimiter, Delimiter::Mark(_)) && !line.is_comment;
            let (gap, is_tidy) =
                (line.cells.len().abs_diff(width), tidy_keys(&line.cells).is_some());
            let is_surely_one = width > 6 && (is_cut || 2 * labels > width);
            let starts_as_one = (width > 6 && coordinate_name(line.cells[0]).is_some())
                || (is_tidy && !line.is_comment);
            (is_surely_one && gap <= 2.max(width / 4)) || (starts_as_one && gap <= 2)
        };
        let last = words.len().checked_sub(1);
        let Some(place) = exact.or(last.filter(|&last| is_askew(&words[last]))) else {
            return Default::default();
        };
        let TextLine { mut cells, has_tail, .. } = self.words.remove(place);
        // R leaves out the corner, above the rows' names.
        if cells.len() + 1 == width
            && !has_tail
            && (rows_count || coordinate_name(cells[0]).is_none())
        {
            cells.insert(0, "");
        }
        // pandas names the columns' axis in the corner, and the rows' on a line of its own.
        if let Some(&[name]) = self.words.get(place).map(|below| &below.cells[..])
            && coordinate_name(name).is_some()
        {
            cells[0] = name;
        }
        cells.resize(cells.len().max(width), "");
        [cells, units.map(|line| line.cells).unwrap_or_default()]
    }
}

/// How many empty columns stand left of the last row.
fn margin(text: &str, delimiter: Delimiter) -> usize {
    let is_row = |line: &&str| !is_word(line) && comment_text(line).is_none();
    let last =
        records(text).filter(is_row).last().map(|line| delimiter.split(line)).unwrap_or_default();
    last.iter().take_while(|cell| cell.is_empty()).count()
}

/// Whether the first row has rising coordinates, above a row that starts with one more.
fn lacks_its_corner(first: &[&str], second: &[&str]) -> bool {
    let rises =
        || first.iter().map(|cell| parse_number(cell)).is_sorted_by(|a, b| a.is_some() && a < b);
    first.len() > 4 && second.len() == first.len() + 1 && rises()
}

/// Whether a line above the table is words, or a word and a coordinate. A first row that is spoilt in
/// one cell must not pass for that.
fn is_heading(cells: &[&str]) -> bool {
    let numbers: Vec<f64> = cells.iter().filter_map(|cell| parse_number(cell)).collect();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let are_labels = numbers.len() < 5 || numbers.is_sorted() || numbers.iter().rev().is_sorted();
    let ends = [cells.first(), cells.last()];
    let is_spoilt =
        |cell: &&str| marks_a_gap(cell) || cell.starts_with(|it: char| it.is_ascii_digit());
    let is_pair = cells.len() == 2 && parse_number(cells[0]).is_some() && is_spoilt(&cells[1]);
    (2 * numbers.len() <= filled && !is_pair)
        || ends.into_iter().flatten().any(|cell| coordinate_name(cell).is_some())
        || (parse_number(cells[0]).is_none() && are_labels)
}

/// Whether a line has the units of the names above it.
fn are_units(cells: &[&str]) -> bool {
    let is_unit = |cell: &&str| {
        cell.starts_with(['[', '(']) || (Label::of(cell).is_none() && Unit::parse(cell).is_some())
    };
    cells.iter().any(is_unit)
        && cells.iter().all(|cell| {
            coordinate_name(cell).is_none() && parse_number(cell).is_none_or(|it| it == 1.0)
        })
}
