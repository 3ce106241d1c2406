//! Text as people, spreadsheets and Fortran write it, split into cells.

use std::io;

/// UTF-8, or UTF-16 with a byte-order mark. Other encodings can differ only in words.
pub(crate) fn decode_text(bytes: &[u8]) -> io::Result<String> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &rest.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes))
            .into_owned(),
    };
    if text.contains('\0') {
        return Err(io::Error::other(
            "its format is unknown; save it as npy, npz, Matlab v5 or later, HDF5, or delimited text in UTF-8",
        ));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Also reads a decimal comma, Fortran's `1.0D-3` and a typographic minus.
pub(crate) fn parse_number(cell: &str) -> Option<f64> {
    cell.parse()
        .ok()
        .or_else(|| cell.replace(['D', 'd'], "e").replace(',', ".").replace('−', "-").parse().ok())
}

/// What follows the mark of a comment. A spreadsheet's `#DIV/0!` or `#N/A` is a cell, not a comment.
pub(super) fn comment_text(line: &str) -> Option<&str> {
    const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let line = line.trim_start_matches(' ');
    let text = line.trim_start_matches(['#', '%', '!']);
    (text.len() < line.len() && !ERRORS.iter().any(|error| line.starts_with(error))).then_some(text)
}

/// What stands between cells.
#[derive(Clone, Copy)]
pub(super) enum Delimiter {
    Mark(char),
    Spaces,
}

impl Delimiter {
    /// The one that splits the last lines, which are data, into most numbers. Marks other than a
    /// comma come first, since a comma beside them is a decimal one.
    pub(super) fn of(text: &str) -> Self {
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
            text.lines()
                .rev()
                .filter(|line| line.contains(|letter: char| letter.is_ascii_digit()))
                .take(20)
                .map(count)
                .sum::<usize>()
        };
        let candidates =
            [Self::Mark(','), Self::Spaces, Self::Mark('|'), Self::Mark('\t'), Self::Mark(';')];
        candidates.into_iter().max_by_key(|&delimiter| numbers(delimiter)).unwrap_or(Self::Spaces)
    }

    /// The cells of a line, without quotes, padding or the empty ones at its end.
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
        let mut cells: Vec<_> =
            cells.filter(|cell| !cell.is_empty() || matches!(self, Self::Mark(_))).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }
}
