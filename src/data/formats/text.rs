//! Text as people, spreadsheets and Fortran write it, split into cells.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io;

/// The most cells in a line.
pub(super) const MOST_COLUMNS: usize = 1 << 22;

/// UTF-8, or UTF-16 with a byte-order mark. Other encodings spoil only words, and a spoilt unit is not understood.
pub(crate) fn decode_text(bytes: &[u8]) -> io::Result<Cow<'_, str>> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    if text.contains('\0') {
        return Err(io::Error::other(
            "its format is unknown; save it as npy, npz, NetCDF, HDF5, Matlab, xlsx, ods, or delimited text in UTF-8",
        ));
    }
    Ok(text)
}

/// The lines of a text, however they end. A break within a quoted cell ends none.
pub(super) fn records(mut text: &str) -> impl Iterator<Item = &str> + Clone {
    std::iter::from_fn(move || {
        let end_from = |start: usize| {
            text.as_bytes()[start..]
                .iter()
                .position(|it| b"\r\n".contains(it))
                .map_or(text.len(), |at| start + at)
        };
        let mut end = (!text.is_empty()).then(|| end_from(0))?;
        let is_edge = |letter: Option<char>| letter.is_none_or(|it| ",;|\t\r\n".contains(it));
        let mut closed = 0;
        while let Some((before, _)) = text[closed..end].rsplit_once('"')
            && before.matches('"').count() % 2 == 0
            && is_edge(before.chars().next_back())
            && let Some(close) = text.as_bytes()[end..].iter().take(200).position(|&it| it == b'"')
            && is_edge(text[end + close + 1..].chars().next())
        {
            closed = end + close + 1;
            end = end_from(closed);
        }
        let (line, rest) = text.split_at(end);
        text = rest.strip_prefix("\r\n").unwrap_or(rest.get(1..).unwrap_or_default());
        Some(line)
    })
}

/// Also reads a decimal comma, a typographic minus, and Fortran's `1.0D-3` and `1.0-101`.
pub(crate) fn parse_number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        if cell.len() > 400 || !cell.ends_with(|last: char| last.is_ascii_digit()) {
            return None;
        }
        let mut plain = cell.replace(['D', 'd'], "e").replace(',', ".").replace('−', "-");
        if let [.., b'0'..=b'9', b'+' | b'-', _, _, _] = plain.as_bytes()
            && plain.contains('.')
        {
            plain.insert(plain.len() - 4, 'e');
        }
        plain.parse().ok()
    })
}

/// What follows the mark of a comment. A spreadsheet's `#DIV/0!` or `#N/A` is a cell, not a comment.
pub(super) fn comment_text(line: &str) -> Option<&str> {
    const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let line = line.trim_start_matches(' ');
    let text = line.trim_start_matches(['#', '%', '!', '`']);
    (text.len() < line.len() && !ERRORS.iter().any(|error| line.starts_with(error))).then_some(text)
}

/// A row of numbers without any comment at its end.
pub(super) fn uncommented(line: &str) -> &str {
    let is_row =
        line.trim_start().starts_with(|it: char| it.is_ascii_digit() || "+-.".contains(it));
    let mark = ['#', '%'].into_iter().filter_map(|mark| line.find(mark)).min();
    match mark.map(|at| line.split_at(at)) {
        Some((row, rest))
            if is_row && row.ends_with([' ', '\t']) && comment_text(rest).is_some() =>
        {
            row.trim_end()
        }
        _ => line,
    }
}

/// What stands between cells.
#[derive(Clone, Copy)]
pub(crate) enum Delimiter {
    Mark(char),
    Spaces,
}

impl Delimiter {
    /// The delimiter that splits the last lines, which are data, into most numbers. Marks other than a
    /// comma come first, since a comma beside them is a decimal one.
    pub(crate) fn of(text: &str) -> Self {
        let mut last = VecDeque::new();
        for line in
            records(text).filter(|line| line.contains(|letter: char| letter.is_ascii_digit()))
        {
            last.truncate(19);
            last.push_front(uncommented(line));
        }
        let numbers = |delimiter: Self| {
            let count = |line| {
                let cells = delimiter.split(line);
                let numbers = cells.iter().filter(|cell| parse_number(cell).is_some()).count();
                if numbers > 1 && 2 * numbers > cells.len() {
                    1 + usize::from(numbers == cells.len())
                } else {
                    0
                }
            };
            last.iter().copied().map(count).sum::<usize>()
        };
        let candidates =
            [Self::Mark(','), Self::Spaces, Self::Mark('|'), Self::Mark('\t'), Self::Mark(';')];
        candidates.into_iter().max_by_key(|&delimiter| numbers(delimiter)).unwrap_or(Self::Spaces)
    }

    /// Whether a line ends in a mark, and so in an empty cell.
    pub(super) fn ends(self, line: &str) -> bool {
        matches!(self, Self::Mark(mark) if line.trim_end_matches(' ').ends_with(mark))
    }

    /// The cells of a line, without quotes, padding or the empty ones at its end. It stops one past [`MOST_COLUMNS`].
    pub(super) fn split(self, line: &str) -> Vec<&str> {
        let mut quoted = false;
        let is_gap = |letter: char| {
            quoted ^= letter == '"';
            !quoted
                && match self {
                    Self::Mark(mark) => letter == mark,
                    Self::Spaces => letter.is_whitespace(),
                }
        };
        let cells = line.split(is_gap).map(|cell| cell.trim().trim_matches(['"', '\'']).trim());
        let mut cells: Vec<_> = cells
            .filter(|cell| !cell.is_empty() || matches!(self, Self::Mark(_)))
            .take(MOST_COLUMNS + 1)
            .collect();
        if cells.len() > MOST_COLUMNS {
            return cells;
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }
}
