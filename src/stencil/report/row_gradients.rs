//! `gradcheck` for a scheme with ends.

use std::path::PathBuf;

use super::gradients::{Gradients, Subject, read_theirs};
use crate::core::advice::Notes;
use crate::core::error::Result;
use crate::core::gradient_check::GradientCheck;
use crate::driver::weak_check;
use crate::settings::{Classical, Section, Settings};
use crate::stencil::boundaries;
use crate::stencil::boundaries::between_ends;
use crate::stencil::model::Model;
use crate::stencil::scheme::Parts;

/// The loss is the one that the rows are trained on, with the interior stencil fixed.
pub(super) fn gradcheck_closures(model: Option<&Model>, settings: &Settings) -> Result<Gradients> {
    for key in settings.given() {
        match (key.name, key.section) {
            ("against" | "unroll" | "decay" | "points_per_wavelength" | "kind", _) => {}
            (_, Section::Scheme | Section::Weights) if model.is_none() => {}
            (_, Section::Scheme | Section::Weights) => {
                return Err(key.refusal("it cannot be used with a model, which has its own scheme"));
            }
            _ => {
                return Err(
                    key.refusal("the line has ends, whose rows are checked on exact waves alone")
                );
            }
        }
    }
    let scheme = match model {
        Some(model) => model.scheme().clone(),
        None => between_ends(
            settings,
            settings.scheme(&settings.setup()?, Classical::CenteredOrder(2))?,
        )?,
    };
    let waves = boundaries::training_waves(&scheme, &settings.generated(), settings.unroll())?;
    let parts = Parts::with_rows(&scheme);
    let entries = parts.names(&scheme).split_off(parts.weights().end);
    let theirs = settings.against.as_ref().map(|data| read_theirs(data, &scheme)).transpose()?;
    let (check, mut notes) = (GradientCheck::of_rows(&waves)?, Notes::default());
    notes.extend(weak_check(&check));
    let unjudged = Gradients {
        passed: false,
        inconclusive: false,
        scheme: waves.scheme.clone(),
        windows: waves.rates.ncols(),
        steps: waves.unroll(),
        check,
        entries,
        against: None,
        mistake: None,
        deltas: None,
        advice: notes.finish(),
        case: Subject::Rows(waves.into()),
        inputs: settings.inputs().map(PathBuf::from).collect(),
    };
    unjudged.judged(theirs)
}
