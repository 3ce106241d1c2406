//! `inspect`: all that can be read off a model.

use serde::Serialize;

use super::concerns::add_concerns;
use super::summary::Summary;
use crate::core::{Band, BandError, Notes, Result};
use crate::settings::Settings;
use crate::stencil::boundaries::boundary_eigenvalues;
use crate::stencil::chaos::{Chaos, measure_chaos};
use crate::stencil::evaluate::{Accuracy, Evaluation, TestProblem, band_error};
use crate::stencil::model::Model;
use crate::stencil::stability::{Proof, Stability, stable_speeds, stable_steps, unsplit_steps};

/// All that can be read off a model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The model with its proof, its error and the advice.
    #[serde(flatten)]
    pub summary: Summary,
    /// How the scheme treats long waves.
    pub accuracy: Accuracy,
    /// The least and the largest stable dt in a plane, without splitting and with the same c, ν and
    /// h along both axes. The range is from a scan in floating point, and is `None` with boundaries.
    pub stable_dt_2d: Option<[f64; 2]>,
    /// The least and the largest stable dt in three dimensions, without splitting, found as for `stable_dt_2d`.
    pub stable_dt_3d: Option<[f64; 2]>,
}

pub(crate) fn inspect_stencil(
    model: &Model,
    settings: &Settings,
    notes: &mut Notes,
) -> Result<Inspection> {
    let chaos = measure_chaos(model.scheme(), None, None, notes).map(|it| it.0);
    let summary = Summary::of(model.clone(), None, settings.band_for(model)?, chaos, notes);
    let on_a_line = match TestProblem::of(model.scheme()) {
        TestProblem::Bump => summary.stable_dt,
        TestProblem::Pulse => None,
    };
    let [stable_dt_2d, stable_dt_3d] = unsplit_steps(model.scheme(), on_a_line);
    Ok(Inspection { summary, accuracy: Accuracy::of(model.scheme()), stable_dt_2d, stable_dt_3d })
}

impl Summary {
    /// Measures a model, and runs its proof unless that is given.
    pub(super) fn of(
        model: Model,
        proof: Option<&Proof>,
        band: Option<Band>,
        chaos: Option<Chaos>,
        notes: &mut Notes,
    ) -> Self {
        let scheme = model.scheme();
        let summary = Self {
            stability: Stability::reusing(scheme, proof),
            stable_dt: stable_steps(scheme, &boundary_eigenvalues(scheme)),
            stable_speeds: match TestProblem::of(scheme) {
                TestProblem::Bump => stable_speeds(scheme),
                TestProblem::Pulse => None,
            },
            evaluation: Evaluation::of(scheme),
            band: band.map(|band| BandError {
                points_per_wavelength: band.ends(),
                error: band_error(scheme, band),
            }),
            chaos,
            model,
            data: None,
            advice: Vec::new(),
        };
        add_concerns(&summary, notes);
        Self { advice: notes.given(), ..summary }
    }
}
