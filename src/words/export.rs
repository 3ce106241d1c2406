//! What `export` says.

use std::path::Path;

use super::describe::{describe, verdict};
use super::flux;
use super::printout::Printout;
use crate::report::{Export, FluxExport};

pub(crate) fn print_export(export: &Export, path: &Path) -> Printout {
    let mut report = Printout::wrote(path, export);
    describe(&export.scheme, &mut report);
    report.row("stability", verdict(&export.stability));
    report
}

pub(crate) fn flux_export(export: &FluxExport, path: &Path) -> Printout {
    let mut report = Printout::wrote(path, export);
    report.row("stability", flux::flux_verdict(export.kind, &export.stability));
    report
}
