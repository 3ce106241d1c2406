//! What a command prints.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

type WriteJson = dyn Fn(&mut dyn Write) -> io::Result<()>;

/// A command's result, for people and for scripts.
pub(super) struct Printout {
    pub text: String,
    /// The JSON may be far larger than the result, so it is streamed, and only if it is asked for.
    pub write_json: Box<WriteJson>,
    /// Whether the exit status is 0.
    pub passed: bool,
}

impl Printout {
    /// Starts a report with its verdict.
    pub(super) fn new(verdict: impl Display, result: &(impl Serialize + Clone + 'static)) -> Self {
        let result = result.clone();
        let write_json = Box::new(move |writer: &mut dyn Write| {
            serde_json::to_writer_pretty(&mut *writer, &result)?;
            writeln!(writer)
        });
        Self { text: format!("{verdict}\n\n"), write_json, passed: true }
    }

    pub(super) fn row(&mut self, label: &str, value: impl Display) {
        self.text += &format!("  {label:<14} {value}\n");
    }

    /// Adds a table whose first column is aligned to the left, and the others to the right.
    pub(super) fn table(&mut self, rows: &[Vec<String>]) {
        let width = |column: usize| {
            rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
        };
        if !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
        for row in rows {
            let cells = row.iter().enumerate().map(|(column, cell)| {
                match (column, width(column).unwrap_or(0)) {
                    (0, width) => format!("  {cell:<width$}"),
                    (_, width) => format!("  {cell:>width$}"),
                }
            });
            self.text += cells.collect::<String>().trim_end();
            self.text.push('\n');
        }
    }
}

/// The cells of one row of a table.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}
pub(super) use cells;
