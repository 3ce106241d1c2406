//! What `export` says.

use super::describe::{describe, verdict};
use crate::core::{Advice, Page};
use crate::driver::Report;
use crate::stencil::report::Export;

impl Report for Export {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let mut report = Page::wrote(&self.path);
        describe(&self.scheme, &mut report);
        report.row("stability", verdict(&self.stability));
        report.text
    }
}
