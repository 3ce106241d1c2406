//! `export` for a wave scheme.

use std::path::{Path, PathBuf};

use super::summary::proof_in_words;
use crate::core::{Advice, Format, Kind, Notes, Page, Result};
use crate::driver::Report;
use crate::wave::export::write_wave;
use crate::wave::model::Wave;
use crate::wave::stability::WaveStability;

/// What was exported of a wave scheme.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WaveExport {
    /// Always `wave`.
    pub kind: Kind,
    /// The format.
    pub format: Format,
    /// The stability of the weights as the file has them.
    pub stability: WaveStability,
    /// What to know before relying on the export.
    #[serde(serialize_with = "crate::core::serialize_advice")]
    pub advice: Vec<Advice>,
    #[serde(skip)]
    path: PathBuf,
}

impl WaveExport {
    pub(crate) fn of(wave: &Wave, format: Format, path: &Path, notes: &mut Notes) -> Result<Self> {
        let stability = write_wave(wave, format, path, notes)?;
        notes.extend((!stability.certified).then_some(Advice::UncertifiedExport));
        Ok(Self { kind: Kind::Wave, format, stability, advice: notes.given(), path: path.into() })
    }
}

impl Report for WaveExport {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let mut report = Page::wrote(&self.path);
        report.row("format", self.format);
        report.row(
            "proof",
            proof_in_words(&self.stability).replace("that Courant", "the model's Courant"),
        );
        report.text
    }
}
