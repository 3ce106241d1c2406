//! The lines of a table, as cells.

use std::io;

use super::headings::{Label, coordinate_name};
use crate::data::axes::Axis;
use crate::data::formats::check_memory;
use crate::data::formats::text::{Delimiter, MOST_COLUMNS, comment_text, parse_number};

pub(super) struct TextLine<'a> {
    /// The line's number, counted from 1.
    pub number: usize,
    pub cells: Vec<&'a str>,
    pub is_comment: bool,
    /// Whether empty cells follow.
    pub has_tail: bool,
    /// The time in a comment such as `# t = 0.5`.
    pub stamp: Option<f64>,
}

/// Each line, until they pass the limits on size.
pub(super) fn lines(
    text: &str,
    delimiter: Delimiter,
) -> impl Iterator<Item = io::Result<TextLine<'_>>> + Clone {
    text.lines().zip(1..).scan(0, move |bytes, (text, number)| {
        let comment = comment_text(text).or(bare_stamp(text));
        let line = TextLine {
            number,
            cells: delimiter.split(comment.unwrap_or(text.trim_start_matches(' '))),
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
    pub(super) fn is_row(&self) -> bool {
        !self.cells.is_empty() && !self.is_comment
    }

    pub(super) fn fault(&self, reason: String) -> io::Error {
        io::Error::other(format!("line {} {reason}", self.number))
    }
}

/// The first number that follows a name of time, unless that is a clock's.
fn stamp(comment: &str) -> Option<f64> {
    let words = comment.split(|letter: char| letter.is_whitespace() || "=:".contains(letter));
    let words: Vec<_> =
        [""].into_iter().chain(words.filter(|word| !word.is_empty()).take(20)).collect();
    words.windows(3).find_map(|three| {
        let is_clock =
            ["wall", "cpu", "elapsed", "run"].iter().any(|it| three[0].eq_ignore_ascii_case(it));
        let time = parse_number(three[2].trim_end_matches([',', ';', 's']));
        time.filter(|_| !is_clock && coordinate_name(three[1]) == Some(Axis::Time))
    })
}

/// A line such as `"t = 0.5"`, which heads a block as a comment would.
fn bare_stamp(line: &str) -> Option<&str> {
    let text = line.trim().trim_matches('"');
    let (name, rest) = text.split_once('=')?;
    let is_one_time = coordinate_name(name.trim()) == Some(Axis::Time) && Label::of(rest).is_some();
    (is_one_time && !rest.contains(['=', ',', ';', '\t'])).then_some(text)
}
