//! `compare`: models beside classical schemes, and who wins.

use serde::ser::{Error as _, Serialize, SerializeMap, Serializer};

use super::reference::{self, with_speeds_met};
use crate::core::{Advice, Band, Error, Kind, Notes, Result, advice_entries};
use crate::driver::Verdict;
use crate::settings::{FluxForm, Settings};
use crate::stencil::baselines::{Contender, ErrorMetric, SpectralLimit, contenders};
use crate::stencil::boundaries::boundary_contenders;
use crate::stencil::cases::Recording;
use crate::stencil::chaos::generated_truth;
use crate::stencil::evaluate::{FrameError, TestProblem};
use crate::stencil::model::Model;
use crate::stencil::stability::Stability;

/// Models and classical schemes, by error and by work.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The band that was asked for, or that the first model was trained on.
    pub points_per_wavelength: Option<[f64; 2]>,
    /// The models in the order given, and then their baselines.
    pub schemes: Vec<Contender>,
    /// For a nonlinear equation with higher terms, what a spectral solver achieves on the first
    /// model's grid. That solver takes no part in the verdicts.
    pub spectral: Option<SpectralLimit>,
    /// What to know before relying on the comparison.
    pub advice: Vec<Advice>,
    reference: Option<Recording>,
    /// Whether the printed report also lists the baselines that others beat.
    pub(crate) lists_all: bool,
}

pub(crate) fn compare_stencils(
    models: &[(&str, &Model)],
    settings: &Settings,
    notes: &mut Notes,
) -> Result<Comparison> {
    let first = models[0].1;
    let problem = |model: &Model| {
        let grid = model.scheme().grid();
        (model.scheme().equation().with_flux(FluxForm::Split), grid.period(), grid.ends())
    };
    if let Some((name, _)) = models.iter().find(|(_, model)| problem(model) != problem(first)) {
        let reason = "its equation or period is not the first model's, or its ends are not, so their errors cannot be compared";
        return Err(Error::file(name.as_ref(), reason));
    }
    let band = settings.band_for(first)?;
    let reference = reference::open(settings, first, first.scheme(), notes)?;
    if reference.is_none() {
        settings.refuse_boundary_data()?;
        notes.extend_with_notes(
            models.iter().find_map(|it| super::meaning::learned_equation(it.1.scheme())),
        );
    }
    let generated = (reference.is_none() && first.scheme().is_chaotic())
        .then(|| generated_truth(first.scheme()))
        .transpose()?;
    let truth = reference.as_ref().or(generated.as_ref());
    let band = if truth.is_some() { None } else { band };
    let named = models.iter().map(|&(name, model)| {
        Ok((name.to_owned(), with_speeds_met(model.scheme(), truth, notes)?))
    });
    let named = named.collect::<Result<Vec<_>>>()?;
    let metric = ErrorMetric::of(truth, band);
    let schemes = match TestProblem::of(first.scheme()) {
        TestProblem::Pulse => boundary_contenders(&named, metric, |it| Stability::of(it).stable)?,
        TestProblem::Bump => contenders(&named, metric)?,
    };
    Ok(Comparison {
        points_per_wavelength: band.map(Band::ends),
        spectral: SpectralLimit::of(&named[0].1, metric)?,
        schemes,
        advice: notes.given(),
        reference,
        lists_all: settings.all == Some(true),
    })
}

impl Comparison {
    /// The classical baselines: the stable ones first, each group with the most accurate first.
    pub fn rivals(&self) -> Vec<&Contender> {
        let mut baselines: Vec<_> = self.schemes.iter().filter(|it| !it.is_model).collect();
        baselines.sort_by(|a, b| b.stable.cmp(&a.stable).then(a.error().total_cmp(&b.error())));
        baselines
    }

    /// The stable baselines that no other for the same speeds beats at no more work, most accurate first.
    pub(crate) fn best_for_their_work(&self) -> Vec<&Contender> {
        let mut best: Vec<&Contender> = Vec::new();
        let mut baselines = self.rivals();
        baselines.retain(|baseline| baseline.stable);
        baselines.sort_by(|a, b| a.error().total_cmp(&b.error()).then(a.work.total_cmp(&b.work)));
        for baseline in baselines {
            let speeds = baseline.scheme.speed_range();
            if !best.iter().any(|it| it.work <= baseline.work && it.scheme.speed_range() == speeds)
            {
                best.push(baseline);
            }
        }
        best
    }

    /// A scheme's error at each frame of the reference that its steps land on. The scheme is run
    /// again, since keeping the frames of all schemes would take many times the memory of the data.
    pub fn frames(&self, contender: &Contender) -> Result<Vec<FrameError>> {
        self.reference.as_ref().map_or(Ok(Vec::new()), |data| contender.frames(data))
    }

    /// Each model, with how it fares.
    pub fn verdicts(&self) -> impl Iterator<Item = (&Contender, Verdict<'_, Contender>)> {
        self.schemes
            .iter()
            .filter(|it| it.is_model)
            .map(|model| (model, verdict(model, &self.schemes)))
    }
}

impl Serialize for Comparison {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let schemes = self.schemes.iter().map(|it| Listed::Scheme(WithFrames(self, it)));
        let schemes: Vec<_> =
            schemes.chain(self.spectral.map(|it| Listed::Spectral(spectral_json(it)))).collect();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", &Kind::Stencil)?;
        map.serialize_entry("points_per_wavelength", &self.points_per_wavelength)?;
        map.serialize_entry("schemes", &schemes)?;
        map.serialize_entry("advice", &advice_entries(&self.advice))?;
        map.end()
    }
}

#[derive(serde::Serialize)]
#[serde(untagged)]
enum Listed<'a> {
    Scheme(WithFrames<'a>),
    Spectral(serde_json::Value),
}

/// The spectral solver as JSON, with the keys of a scheme.
fn spectral_json(limit: SpectralLimit) -> serde_json::Value {
    serde_json::json!({
    "name": "spectral", "is_model": false, "integrator": "etdrk4", "alpha": null, "points": limit.points,
    "speed_range": null, "width": limit.points, "dt": limit.dt, "at_limit": false,
    "stable": limit.max_error.is_finite(), "max_error": limit.max_error, "nrmse": limit.nrmse,
    "lead_error": limit.lead_error, "work": limit.work(),
    })
}

/// A scheme whose frames are found only as it is written.
struct WithFrames<'a>(&'a Comparison, &'a Contender);

impl Serialize for WithFrames<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        struct Whole<'a> {
            #[serde(flatten)]
            contender: &'a Contender,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            frames: Vec<FrameError>,
        }
        let frames = self.0.frames(self.1).map_err(S::Error::custom)?;
        Whole { contender: self.1, frames }.serialize(serializer)
    }
}

/// How a model fares against the stable baselines for its speeds. `train` and `compare` both judge by this.
pub(super) fn verdict<'a>(model: &Contender, schemes: &'a [Contender]) -> Verdict<'a, Contender> {
    if !model.stable {
        return Verdict::Unstable;
    }
    let counts = |it: &&Contender| {
        !it.is_model && it.stable && it.scheme.speed_range() == model.scheme.speed_range()
    };
    Verdict::of(model, schemes.iter().filter(counts).collect(), |it| [it.error(), it.work])
}
