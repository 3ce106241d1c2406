//! A report in words: a verdict, and then rows and tables.

use std::fmt::Display;
use std::path::Path;

pub(crate) struct Page {
    pub text: String,
}

impl Page {
    pub(crate) fn new(verdict: impl Display) -> Self {
        Self { text: format!("{verdict}\n\n") }
    }

    /// Starts the report of a call whose result is a file.
    pub(crate) fn wrote(path: &Path) -> Self {
        Self::new(format!("Wrote {}.", path.display()))
    }

    pub(crate) fn row(&mut self, label: &str, value: impl Display) {
        self.text += &format!("  {label:<15} {value}\n");
    }

    /// Adds a table whose first column is aligned to the left, and the others to the right.
    pub(crate) fn table(&mut self, rows: &[Vec<String>]) {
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
pub(crate) use cells;
