//! `export` for a flux.

use std::path::{Path, PathBuf};

use crate::core::{Advice, Format, Kind, Notes, Result};
use crate::flux::export::write_flux;
use crate::flux::model::Flux;
use crate::flux::stability::FluxStability;

/// What was exported of a flux.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FluxExport {
    /// The kind of the flux.
    pub kind: Kind,
    /// The format.
    pub format: Format,
    /// The flux's stability, which the file states too.
    pub stability: FluxStability,
    /// What to know before relying on the export.
    #[serde(serialize_with = "crate::core::serialize_advice")]
    pub advice: Vec<Advice>,
    #[serde(skip)]
    pub(crate) path: PathBuf,
}

pub(crate) fn export_flux(
    flux: &Flux,
    format: Format,
    path: &Path,
    notes: &mut Notes,
) -> Result<FluxExport> {
    let stability = flux.rule.stability();
    write_flux(flux, stability.certified, format, path, notes)?;
    notes.extend((!stability.certified).then_some(Advice::UncertifiedExport));
    Ok(FluxExport {
        kind: flux.kind(),
        format,
        stability,
        advice: notes.given(),
        path: path.into(),
    })
}
