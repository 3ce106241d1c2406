//! The verdict on a model, which `train`, `new` and `inspect` all give.

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use crate::core::{Advice, BandError, Kind, advice_entries};
use crate::data::DataSummary;
use crate::stencil::boundaries::conserved_quadrature;
use crate::stencil::chaos::Chaos;
use crate::stencil::evaluate::Evaluation;
use crate::stencil::model::Model;
use crate::stencil::problem::SIDES;
use crate::stencil::stability::Stability;

/// A model, with its proof and its error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The model, to [save](Model::save) or to use.
    pub model: Model,
    /// Whether the scheme is stable, and what is proved.
    pub stability: Stability,
    /// The least and the largest dt at which the weights are stable at every wavenumber, from a scan
    /// in floating point. This is the range that holds the scheme's own dt, or else the nearest
    /// below. The range starts at 0 if it goes below a millionth of that dt.
    pub stable_dt: Option<[f64; 2]>,
    /// The least and the greatest speed at which a scan finds the weights stable with the same step. It is none with
    /// boundaries, at speed 0, and for a nonlinear equation.
    pub stable_speeds: Option<[f64; 2]>,
    /// The scheme's error on the test profile: a smooth bump, or with boundaries a Gaussian pulse.
    pub evaluation: Evaluation,
    /// The scheme's error across the band that was asked for, or that the model was trained on.
    pub band: Option<BandError>,
    /// For a chaotic equation, how the model fares: on the data that it has just been trained on, or
    /// that data's held-out part, or else on cases that no training sees.
    pub chaos: Option<Chaos>,
    /// What was understood of the data that the model has just been trained on.
    pub data: Option<DataSummary>,
    /// What to know before relying on the model.
    pub advice: Vec<Advice>,
}

impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Errors<'a> {
            #[serde(flatten)]
            bump: &'a Evaluation,
            #[serde(flatten)]
            band: Option<BandError>,
        }
        let (scheme, mut map) = (self.model.scheme(), serializer.serialize_map(None)?);
        map.serialize_entry("kind", &Kind::Stencil)?;
        map.serialize_entry("equation", scheme.equation())?;
        map.serialize_entry("grid", scheme.grid())?;
        map.serialize_entry("integrator", &scheme.stepping().to_string())?;
        map.serialize_entry("dt", &scheme.dt())?;
        map.serialize_entry("cfl", &scheme.cfl())?;
        map.serialize_entry("max_cfl", &scheme.fastest().cfl())?;
        map.serialize_entry("speed_range", &scheme.speed_range())?;
        map.serialize_entry("symmetric", &scheme.is_symmetric())?;
        scheme
            .stencils()
            .try_for_each(|(term, stencil)| map.serialize_entry(term.stencil, stencil))?;
        scheme.sides().try_for_each(|(side, _, rows)| map.serialize_entry(SIDES[side], rows))?;
        if let Some(quadrature) = conserved_quadrature(scheme) {
            map.serialize_entry("quadrature", &quadrature)?;
        }
        map.serialize_entry("alpha", &scheme.stepping().alpha())?;
        map.serialize_entry("stability", &self.stability)?;
        map.serialize_entry("stable_dt", &self.stable_dt)?;
        map.serialize_entry("stable_speeds", &self.stable_speeds)?;
        map.serialize_entry("evaluation", &Errors { bump: &self.evaluation, band: self.band })?;
        self.chaos.iter().try_for_each(|chaos| map.serialize_entry("chaos", chaos))?;
        map.serialize_entry("training", &self.model.training())?;
        self.data.iter().try_for_each(|data| map.serialize_entry("data", data))?;
        map.serialize_entry("advice", &advice_entries(&self.advice))?;
        map.end()
    }
}
