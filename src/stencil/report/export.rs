//! `export`: a model for other programs.

use std::path::{Path, PathBuf};

use super::meaning;
use super::regridding::lost_accuracy;
use crate::core::{Advice, Error, Exact, Format, Kind, Notes, Result, Short};
use crate::settings::Settings;
use crate::stencil::export::write_scheme;
use crate::stencil::model::Model;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::{Stability, leans_on_tolerance};

/// What was exported.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Export {
    /// The kind of model, which is always a stencil.
    pub kind: Kind,
    /// The scheme, at the speed that it was exported for.
    #[serde(skip)]
    pub scheme: Scheme,
    /// The format of the file.
    pub format: Format,
    /// The stability of the exported scheme, which the file states too.
    pub stability: Stability,
    /// What to know before relying on the export.
    #[serde(serialize_with = "crate::core::serialize_advice")]
    pub advice: Vec<Advice>,
    #[serde(skip)]
    pub(crate) path: PathBuf,
}

pub(crate) fn export_stencil(
    model: &Model,
    format: Format,
    path: &Path,
    settings: &Settings,
    notes: &mut Notes,
) -> Result<Export> {
    if settings.speed.is_some() {
        model.scheme().check_periodic("an export at another `speed` serves")?;
    }
    if let Some(learned) = meaning::learned_equation(model.scheme()) {
        if let Some(asked) = settings.speed {
            let reason = format!(
                "would scale weights that your own loss has changed already, and {learned}; leave it out"
            );
            return Err(Error::invalid("speed", Short(asked), reason));
        }
        notes.note(learned);
    }
    notes.extend_with_notes(meaning::units(model));
    let scheme = match settings.speed {
        None => model.scheme().clone(),
        Some(speed) if model.scheme().equation().is_linear() => model.scheme().at_speed(speed)?,
        Some(speed) => {
            let reason = "applies only to a linear model; leave it out";
            return Err(Error::invalid("speed", Short(speed), reason));
        }
    };
    let stability = Stability::of(&scheme);
    if !stability.certified
        && let Some(speed) = settings.speed
    {
        let own = model.scheme().equation().speed();
        let [least, most] = [speed.min(own), speed.max(own)];
        let remedy = if least < most {
            format!("`speed_range = {}..{}`", Exact(least), Exact(most))
        } else {
            "the stable method".into()
        };
        let reason = format!(
            "these weights are not proved stable at the speed {}; train with {remedy}",
            Exact(speed)
        );
        return Err(Error::NoScheme { reason });
    }
    write_scheme(&scheme, &stability, format, path, notes)?;
    notes.extend(lost_accuracy(model, &scheme));
    notes.extend((!stability.certified).then_some(Advice::UncertifiedExport));
    notes.extend(leans_on_tolerance(&scheme, &stability).then_some(Advice::LeansOnTolerance));
    Ok(Export {
        kind: Kind::Stencil,
        scheme,
        format,
        stability,
        advice: notes.given(),
        path: path.into(),
    })
}
