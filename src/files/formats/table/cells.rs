//! Lines of text as a header and a rectangle of numbers.

use std::collections::BTreeMap;
use std::io;

use super::headings::{Label, coordinate_name, is_word, marks_a_gap};
use super::is_count;
use crate::files::Axis;
use crate::files::formats::text::{Delimiter, MOST_COLUMNS, comment_text, parse_number};
use crate::files::formats::{check_memory, shown};

#[derive(Default)]
pub(super) struct Cells<'a> {
    /// A heading for each column, or none.
    pub header: Vec<&'a str>,
    pub width: usize,
    /// Row by row. A column of names has the rank of each name.
    pub values: Vec<f64>,
    /// The columns of names.
    pub named: Vec<usize>,
    /// The times in comments such as `# t = 0.5`.
    pub stamps: Vec<f64>,
    /// In a table of one column, the rows that follow a blank line.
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

/// A line above the numbers.
struct Words<'a> {
    cells: Vec<&'a str>,
    is_comment: bool,
    /// Whether empty cells follow.
    has_tail: bool,
}

impl<'a> Cells<'a> {
    pub(super) fn parse(text: &'a str, delimiter: Delimiter) -> io::Result<Self> {
        let (mut table, mut words) = (Self::default(), Vec::<Words>::new());
        let (mut columns, mut names, mut bytes) = (Vec::new(), BTreeMap::new(), 0);
        let (margin, mut keys) = (margin(text, delimiter), None);
        for (line, number) in text.lines().zip(1..) {
            let refuse = |reason: String| io::Error::other(format!("line {number} {reason}"));
            let comment = comment_text(line).or(bare_stamp(line));
            table.stamps.extend(comment.and_then(stamp));
            let mut cells = delimiter.split(comment.unwrap_or(line.trim_start_matches(' ')));
            if cells.len() > MOST_COLUMNS {
                return Err(refuse(format!("has more cells than the limit of {MOST_COLUMNS}")));
            }
            bytes += 8 * cells.len() + 24;
            check_memory((bytes + 64 * (names.len() + words.len())) as f64)?;
            if cells.is_empty()
                && columns.len() == 1
                && table.breaks.last() != Some(&table.values.len())
            {
                table.breaks.push(table.values.len());
            }
            // Files that were joined repeat their header.
            let is_repeat = || words.last().is_some_and(|line| line.cells == cells);
            if cells.is_empty() || (!columns.is_empty() && (comment.is_some() || is_repeat())) {
                continue;
            }
            if columns.is_empty() {
                let is_number =
                    |k: usize| cells.get(k).is_some_and(|it| parse_number(it).is_some());
                let is_tidy = keys.is_some_and(|keys: [usize; 2]| keys.into_iter().any(is_number));
                let indent = cells.iter().take(margin).take_while(|cell| cell.is_empty()).count();
                if comment.is_some() || (!is_tidy && is_heading(&cells[indent..])) {
                    if let Delimiter::Spaces = delimiter {
                        cells.retain(|cell| !(cell.starts_with(['[', '(']) && is_word(cell)));
                    }
                    keys = tidy_keys(&cells).or(keys);
                    let has_tail = delimiter.ends(line);
                    words.push(Words { cells, is_comment: comment.is_some(), has_tail });
                    continue;
                }
                let may_be_name = |k| is_tidy && keys.is_some_and(|keys| !keys.contains(&k));
                columns =
                    cells.iter().zip(0..).map(|(it, k)| Column::of(it, may_be_name(k))).collect();
                if delimiter.ends(line) {
                    table.notes.push("its rows end in an empty cell, which is left out".into());
                }
            } else if table.values.len() == columns.len() && lacks_its_corner(&table.values, &cells)
            {
                // The first row was the header after all.
                let first = text.lines().take(number - 1).filter(|it| comment_text(it).is_none());
                let first = first.map(|it| delimiter.split(it)).filter(|it| !it.is_empty()).last();
                words.extend(first.map(|cells| Words {
                    cells,
                    is_comment: false,
                    has_tail: false,
                }));
                (table.values, columns) = (Vec::new(), vec![Column::Numbers; cells.len()]);
            }
            table.push(&cells, &columns, &mut names).map_err(refuse)?;
        }
        if columns.is_empty() {
            return Err(io::Error::other(
                "it holds no table of numbers, and is in no other format that is read",
            ));
        }
        let used = || columns.iter().filter(|&&column| column != Column::Empty);
        table.width = used().count();
        table.named = used().zip(0..).filter(|it| *it.0 == Column::Names).map(|it| it.1).collect();
        table.rank(&names);
        table.take_header(words, &columns, delimiter)?;
        Ok(table)
    }

    pub(super) fn rows(&self) -> usize {
        self.values.len() / self.width
    }

    pub(super) fn column(&self, column: usize) -> Vec<f64> {
        self.values.iter().skip(column).step_by(self.width).copied().collect()
    }

    /// Adds a row, in which each name is numbered as it first comes.
    fn push(
        &mut self,
        cells: &[&'a str],
        columns: &[Column],
        names: &mut BTreeMap<&'a str, usize>,
    ) -> Result<(), String> {
        for (k, &cell) in cells.iter().enumerate() {
            let count = names.len();
            match (columns.get(k), parse_number(cell)) {
                (Some(Column::Empty), _) if cell.is_empty() => {}
                (Some(Column::Empty), _) => {
                    return Err(format!(
                        "has a cell in column {}, where the first row has none; fill that in",
                        k + 1
                    ));
                }
                (Some(Column::Names), Some(_)) => {
                    return Err(format!(
                        "has a number in column {}, where the first row has a word; mend that",
                        k + 1
                    ));
                }
                (Some(Column::Names), _) => {
                    self.values.push(*names.entry(cell).or_insert(count) as f64)
                }
                (_, Some(number)) => self.values.push(number),
                _ if cell.is_empty() => {
                    return Err(format!("has nothing in column {}; fill it in", k + 1));
                }
                _ => {
                    return Err(format!(
                        "has '{}' in column {}, which is not a number; mend or remove it",
                        shown(cell),
                        k + 1
                    ));
                }
            }
        }
        if cells.len() == columns.len() {
            return Ok(());
        }
        Err(format!(
            "has {} numbers, where the first row has {}; every row needs as many",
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

    fn take_header(
        &mut self,
        mut words: Vec<Words<'a>>,
        columns: &[Column],
        delimiter: Delimiter,
    ) -> io::Result<()> {
        let width = columns.len();
        let is_named = |line: &Words| {
            let filled = line.cells.iter().filter(|cell| !cell.is_empty());
            filled.take(2).any(|cell| coordinate_name(cell).is_some())
        };
        // A line of units may stand below the names.
        let whole = || (0..words.len()).filter(|&k| words[k].cells.len() == width);
        let exact = whole().find(|&k| is_named(&words[k])).or(whole().next_back());
        let is_askew = |line: &Words| {
            let labels = line.cells.iter().filter(|cell| Label::of(cell).is_some()).count();
            let is_cut = matches!(delimiter, Delimiter::Mark(_)) && !line.is_comment;
            let is_near = line.cells.len().abs_diff(width) <= 2.max(width / 4);
            is_near
                && (width > 6 && (is_cut || is_named(line) || 2 * labels > width)
                    || (tidy_keys(&line.cells).is_some() && !line.is_comment))
        };
        let Some(line) =
            exact.or(words.len().checked_sub(1).filter(|&last| is_askew(&words[last])))
        else {
            return Ok(());
        };
        let Words { mut cells, has_tail, .. } = words.swap_remove(line);
        // R leaves out the corner, above the rows' names.
        let has_corner = coordinate_name(cells[0]).is_some() && !is_count(&self.column(0));
        if cells.len() + 1 == width && !has_tail && !has_corner {
            cells.insert(0, "");
        }
        cells.resize(cells.len().max(width), "");
        for (k, heading) in cells.into_iter().enumerate() {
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
                _ => self.header.push(heading),
            }
        }
        Ok(())
    }
}

impl Column {
    fn of(cell: &str, may_be_name: bool) -> Self {
        match cell {
            "" => Self::Empty,
            _ if may_be_name && parse_number(cell).is_none() && !marks_a_gap(cell) => Self::Names,
            _ => Self::Numbers,
        }
    }
}

/// The one column that is headed t, and the one that is headed x.
pub(super) fn tidy_keys(header: &[&str]) -> Option<[usize; 2]> {
    let only = |axis| {
        let mut columns = (0..header.len()).filter(|&k| coordinate_name(header[k]) == Some(axis));
        columns.next().filter(|_| columns.next().is_none())
    };
    Some([only(Axis::Time)?, only(Axis::X)?])
}

/// How many empty columns stand left of the last row.
fn margin(text: &str, delimiter: Delimiter) -> usize {
    let is_row = |line: &&str| !is_word(line) && comment_text(line).is_none();
    let last = text.lines().rfind(is_row).map(|line| delimiter.split(line)).unwrap_or_default();
    last.iter().take_while(|cell| cell.is_empty()).count()
}

/// The time in a comment.
fn stamp(comment: &str) -> Option<f64> {
    let words = comment.split(|letter: char| letter.is_whitespace() || "=:".contains(letter));
    let mut words = words.filter(|word| !word.is_empty()).take(20);
    words.find(|word| coordinate_name(word) == Some(Axis::Time))?;
    parse_number(words.next()?.trim_end_matches([',', ';', 's']))
}

/// A line such as `"t = 0.5"`, which heads a block as a comment would.
fn bare_stamp(line: &str) -> Option<&str> {
    let text = line.trim().trim_matches('"');
    let (name, rest) = text.split_once('=')?;
    let is_one_time = coordinate_name(name.trim()) == Some(Axis::Time) && Label::of(rest).is_some();
    (is_one_time && !rest.contains(['=', ',', ';', '\t'])).then_some(text)
}

/// Whether the first row has rising coordinates, above a row that starts with one more.
fn lacks_its_corner(first: &[f64], second: &[&str]) -> bool {
    first.len() > 4 && second.len() == first.len() + 1 && first.is_sorted_by(|a, b| a < b)
}

/// Whether a line above the table is words, or a word and then a coordinate. A first row that is
/// spoilt in one cell must not pass for that.
fn is_heading(cells: &[&str]) -> bool {
    let numbers: Vec<f64> = cells.iter().filter_map(|cell| parse_number(cell)).collect();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let are_labels = numbers.len() < 5
        || coordinate_name(cells[0]).is_some()
        || numbers.is_sorted()
        || numbers.iter().rev().is_sorted();
    2 * numbers.len() <= filled || (parse_number(cells[0]).is_none() && are_labels)
}
