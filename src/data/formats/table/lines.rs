//! The lines of a table, as cells.

use std::io;
use std::ops::Range;

use super::headings::{Label, coordinate_name};
use crate::data::axes::Axis;
use crate::data::formats::check_memory;
use crate::data::formats::text::{
    Delimiter, MOST_COLUMNS, comment_text, parse_number, records, uncommented,
};
use crate::data::units::Unit;

pub(crate) struct TextLine<'a> {
    /// The line's number, counted from 1.
    pub number: usize,
    pub cells: Vec<&'a str>,
    /// The text that the cells are part of.
    pub content: &'a str,
    pub is_comment: bool,
    /// Whether empty cells follow.
    pub has_tail: bool,
    /// The time in a comment such as `# t = 0.5 h`, and its units.
    pub stamp: Option<(f64, Option<&'a str>)>,
}

/// Each line, until they pass the limits on size.
pub(crate) fn lines(
    text: &str,
    delimiter: Delimiter,
) -> impl Iterator<Item = io::Result<TextLine<'_>>> + Clone {
    records(text).zip(1..).scan(0, move |bytes, (text, number)| {
        let comment = comment_text(text).or(bare_stamp(text));
        let content = comment.unwrap_or(uncommented(text).trim_start_matches(' '));
        let line = TextLine {
            number,
            cells: delimiter.split(content),
            content,
            is_comment: comment.is_some(),
            has_tail: delimiter.ends(text),
            stamp: comment.and_then(stamp),
        };
        *bytes += 8 * line.cells.len() + 24;
        Some(match line.cells.len() {
            ..=MOST_COLUMNS => check_memory(*bytes as f64).map(|()| line),
            _ => Err(line.fault(format!("has more cells than the limit of {MOST_COLUMNS}"))),
        })
    })
}

impl TextLine<'_> {
    /// Makes headings of cells that spaces have split: the quoted ones if there are any, and else the words with their
    /// units and labels, as in `u [m s-1]` and `u (1) @ t=0`.
    pub(super) fn join_headings(&mut self) {
        let text = self.content;
        if text.matches('"').count() > 2 && text.contains("\",") {
            self.cells = text.split('"').skip(1).step_by(2).collect();
            return;
        }
        let (mut spans, are_units) =
            (Vec::<Range<usize>>::new(), text.trim_start().starts_with(['[', '(']));
        for cell in self.cells.iter().filter(|cell| !cell.is_empty()) {
            let start = cell.as_ptr().addr() - text.as_ptr().addr();
            let goes_on = |last: &str| {
                last.len() < 200
                    && (last.matches(['[', '(']).count() > last.matches([']', ')']).count()
                        || last.ends_with(['@', '='])
                        || cell.starts_with(['@', '='])
                        || (cell.starts_with(['[', '(']) && !are_units))
            };
            match spans.last_mut().filter(|last| goes_on(&text[(*last).clone()])) {
                Some(last) => last.end = start + cell.len(),
                None => spans.push(start..start + cell.len()),
            }
        }
        if spans.len() < self.cells.iter().filter(|cell| !cell.is_empty()).count() {
            self.cells = spans.into_iter().map(|span| &text[span]).collect();
        }
    }

    pub(crate) fn is_row(&self) -> bool {
        !self.cells.is_empty() && !self.is_comment
    }

    pub(super) fn fault(&self, reason: String) -> io::Error {
        io::Error::other(format!("line {} {reason}", self.number))
    }
}

/// The first number that follows a name of time, unless that is a clock's.
fn stamp(comment: &str) -> Option<(f64, Option<&str>)> {
    let words = comment.split(|letter: char| letter.is_whitespace() || "=:".contains(letter));
    let words: Vec<_> = [""]
        .into_iter()
        .chain(words.filter(|word| !word.is_empty()).take(20))
        .chain([""])
        .collect();
    words.windows(4).find_map(|near| {
        let is_clock =
            ["wall", "cpu", "elapsed", "run"].iter().any(|it| near[0].eq_ignore_ascii_case(it));
        let [number, next] =
            [near[2], near[3]].map(|it| it.trim_matches([',', ';', '[', ']', '(', ')']));
        let digits = number.trim_end_matches(char::is_alphabetic);
        let is_time = |it: &&str| Unit::parse(it).is_some_and(|it| it.is(0, 1));
        // The next word may be the name of another number, as in `t = 1 h = 0.1`.
        let is_name = comment.replace(' ', "").contains(&format!("{}{}=", near[2], near[3]));
        let units =
            [&number[digits.len()..], if is_name { "" } else { next }].into_iter().find(is_time);
        let time = parse_number(digits)?;
        (!is_clock && coordinate_name(near[1]) == Some(Axis::Time)).then_some((time, units))
    })
}

/// A line such as `"t = 0.5"`, which heads a block as a comment would.
fn bare_stamp(line: &str) -> Option<&str> {
    let text = line.trim().trim_matches('"');
    let (name, rest) = text.split_once('=')?;
    let is_one_time = coordinate_name(name.trim()) == Some(Axis::Time) && Label::of(rest).is_some();
    (is_one_time && !rest.contains(['=', ',', ';', '\t'])).then_some(text)
}
