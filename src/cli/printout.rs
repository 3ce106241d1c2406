//! What a command prints.

use std::fmt::Display;

use serde::Serialize;

/// A command's result, for people and for scripts.
pub(super) struct Printout {
    pub text: String,
    pub json: String,
    /// Whether the exit status is 0.
    pub passed: bool,
}

impl Printout {
    /// Starts a report with its verdict.
    pub(super) fn new(verdict: impl Display, result: &impl Serialize) -> Self {
        let json = serde_json::to_string_pretty(result).expect("a report is plain data") + "\n";
        Self { text: format!("{verdict}\n\n"), json, passed: true }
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
