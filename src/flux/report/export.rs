//! `export` for a flux.

use std::path::Path;

use crate::core::advice::{Advice, Notes};
use crate::core::error::Result;
use crate::core::export::Format;
use crate::core::model::Kind;
use crate::core::output::check_outputs;
use crate::flux::export::write_flux;
use crate::flux::model::Flux;
use crate::flux::stability::FluxStability;
use crate::settings::{Call, Settings};

/// What was exported of a flux.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FluxExport {
    /// Its kind.
    pub kind: Kind,
    /// The format.
    pub format: Format,
    /// Its stability, which the file states too.
    pub stability: FluxStability,
    /// What to know before relying on it.
    #[serde(skip)]
    pub advice: Vec<Advice>,
}

impl Flux {
    /// Writes it as a table, or as a sweep and a splitting routine in another language. Of the settings
    /// it takes `format`, which defaults to the path's extension.
    pub fn export(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<FluxExport> {
        let (path, mut notes) = (path.as_ref(), Notes::default());
        settings.check_flux(Call::Export, self.kind())?;
        check_outputs(&[("output", Some(path))], settings.inputs())?;
        let (format, stability) = (Format::of(path, settings.format)?, self.rule.stability());
        write_flux(self, stability.certified, format, path, &mut notes)?;
        notes.extend((!stability.certified).then_some(Advice::UncertifiedExport));
        Ok(FluxExport { kind: self.kind(), format, stability, advice: notes.finish() })
    }
}
