//! What a command has to print.

use crate::core::Page;
use crate::driver::Report;

pub(super) struct Printout {
    /// For people.
    pub page: Page,
    /// For scripts. Its JSON may be far larger than the page, so that is made only if it is asked for.
    pub data: Box<dyn erased_serde::Serialize>,
    /// Whether no check failed.
    pub passed: bool,
}

impl Printout {
    pub(super) fn new(page: Page, data: impl serde::Serialize + 'static) -> Self {
        Self { page, data: Box::new(data), passed: true }
    }

    pub(super) fn of(report: Box<dyn Report>) -> Self {
        Self { page: Page { text: report.text() }, passed: report.passed(), data: report }
    }
}
