//! Text as people, spreadsheets and Fortran write it, split into cells.

use std::io;

/// The most cells in a line.
pub(super) const MOST_COLUMNS: usize = 1 << 22;

/// UTF-8, or UTF-16 with a byte-order mark. Other encodings can differ only in words.
pub(crate) fn decode_text(mut bytes: Vec<u8>) -> io::Result<String> {
    if let [0xff, 0xfe, rest @ ..] | [0xfe, 0xff, rest @ ..] = &bytes[..] {
        let unit = if bytes[0] == 0xff { u16::from_le_bytes } else { u16::from_be_bytes };
        let letters = char::decode_utf16(rest.as_chunks().0.iter().map(|&pair| unit(pair)));
        bytes = letters.map(|letter| letter.unwrap_or('?')).collect::<String>().into_bytes();
    } else if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    if bytes.contains(&0) {
        return Err(io::Error::other(
            "its format is unknown; save it as npy, npz, NetCDF, HDF5, Matlab, xlsx, ods, or delimited text in UTF-8",
        ));
    }
    for at in 0..bytes.len() {
        if bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n') {
            bytes[at] = b'\n';
        }
    }
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|other| other.as_bytes().iter().map(|&byte| char::from(byte)).collect()))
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

/// What stands between cells.
#[derive(Clone, Copy)]
pub(super) enum Delimiter {
    Mark(char),
    Spaces,
}

impl Delimiter {
    /// The delimiter that splits the last lines, which are data, into most numbers. Marks other than a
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
