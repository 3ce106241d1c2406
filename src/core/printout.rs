//! A report in words, beside its data.

use std::fmt::Display;
use std::path::Path;

use serde::Serialize;

/// A call's result, for people and for scripts.
pub struct Printout {
    /// For people.
    pub text: String,
    /// The report. Its JSON may be far larger, so that is made only if it is asked for.
    pub data: Box<dyn erased_serde::Serialize + Send>,
    /// Whether no check failed.
    pub passed: bool,
}

impl Printout {
    /// Starts a report with its verdict.
    pub(crate) fn new(
        verdict: impl Display,
        data: &(impl Serialize + Clone + Send + 'static),
    ) -> Self {
        Self { text: format!("{verdict}\n\n"), data: Box::new(data.clone()), passed: true }
    }

    /// Starts that of a call whose result is a file.
    pub(crate) fn wrote(path: &Path, data: &(impl Serialize + Clone + Send + 'static)) -> Self {
        Self::new(format!("Wrote {}.", path.display()), data)
    }

    pub(crate) fn row(&mut self, label: &str, value: impl Display) {
        self.text += &format!("  {label:<14} {value}\n");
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
