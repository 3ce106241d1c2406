//! What `export` says.

use std::path::Path;

use super::describe::{describe, verdict};
use crate::core::printout::Printout;
use crate::flux::print;
use crate::flux::report::FluxExport;
use crate::stencil::report::Export;

pub(crate) fn print_export(export: &Export, path: &Path) -> Printout {
    let mut report = Printout::wrote(path, export);
    describe(&export.scheme, &mut report);
    report.row("stability", verdict(&export.stability));
    report
}

pub(crate) fn flux_export(export: &FluxExport, path: &Path) -> Printout {
    let mut report = Printout::wrote(path, export);
    report.row("stability", print::flux_verdict(export.kind, &export.stability));
    report
}
