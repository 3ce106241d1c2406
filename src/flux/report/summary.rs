//! The verdict on a flux, which `train`, `new` and `inspect` all give.

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use crate::core::{Advice, BandError, Notes, Result, Stop, advice_entries};
use crate::flux::model::Flux;
use crate::flux::rule::Rule;
use crate::flux::run::TransportMethod;
use crate::flux::stability::FluxStability;
use crate::flux::table::{Table, flux_band_error, table_band};
use crate::settings::{Settings, Shape};

/// The cells along each side of the rotation that every flux is reported on.
pub(crate) const TURN_POINTS: usize = 64;

/// A flux, with its proof and its error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FluxSummary {
    /// The flux, to [save](Flux::save) or to use.
    pub flux: Flux,
    /// Whether the flux is stable, and what is proved.
    pub stability: FluxStability,
    /// The flux's error at the worst Courant number, across the band that was asked for or that it was
    /// trained on, or else from 6 points per wavelength. A monotone flux is not linear, and has none.
    pub band: Option<BandError>,
    /// The band error of Lagrange's flux of the same width.
    pub lagrange_band_error: Option<f64>,
    /// The largest error of a bell of height 1 after one turn on 64 × 64 cells. Nothing trains on that.
    pub final_error: f64,
    /// Σ|error| / Σ|truth| for Zalesak's disc after one turn on 64 × 64 cells.
    pub disc_error: f64,
    /// What to know before relying on the flux.
    pub advice: Vec<Advice>,
}

/// A summary whose words list the weights too.
#[derive(Serialize)]
pub(crate) struct FluxInspection(pub FluxSummary);

impl FluxSummary {
    pub(crate) fn of(flux: Flux, settings: &Settings, notes: &mut Notes) -> Result<Self> {
        let stability = flux.rule.stability();
        notes.extend((!stability.certified).then_some(Advice::UncertifiedFlux));
        let (band, lagrange_band_error) = match &flux.rule {
            Rule::Table(table) => {
                let waves = table_band(settings, flux.band())?;
                let [error, theirs] =
                    [table, &Table::lagrange(flux.width())?].map(|it| flux_band_error(it, waves));
                let finished = flux.training().filter(|training| {
                    training.stop == Stop::Converged && !training.is_on_user_loss()
                });
                if finished.is_some() && theirs < 0.5 * error {
                    notes.add(Advice::LagrangeIsBetter { error_ratio: theirs / error });
                }
                (Some(BandError { points_per_wavelength: waves.ends(), error }), Some(theirs))
            }
            Rule::Limiter(_) => (None, None),
        };
        let mut turn = |shape| {
            let turn = Settings {
                points: Some(TURN_POINTS.into()),
                shape: Some(shape),
                ..Settings::default()
            };
            TransportMethod::Flux(&flux.rule)
                .run(&turn.transport_problem(flux.rule.is_monotone(), notes)?, None)
                .map(|result| result.run)
        };
        let final_error = turn(Shape::Bell)?.final_error.unwrap_or(f64::NAN);
        let disc_error = turn(Shape::Zalesak)?.l1_error.unwrap_or(f64::NAN);
        Ok(Self {
            flux,
            stability,
            band,
            lagrange_band_error,
            final_error,
            disc_error,
            advice: notes.given(),
        })
    }
}

impl Serialize for FluxSummary {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Errors {
            #[serde(flatten)]
            band: Option<BandError>,
            #[serde(skip_serializing_if = "Option::is_none")]
            lagrange_band_error: Option<f64>,
            final_error: f64,
            disc_error: f64,
        }
        let Self { ref flux, band, lagrange_band_error, final_error, disc_error, .. } = *self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", &flux.kind())?;
        map.serialize_entry("width", &flux.width())?;
        for (name, [_, columns], values) in flux.rule.matrices() {
            map.serialize_entry(name, &values.chunks(columns).collect::<Vec<_>>())?;
        }
        map.serialize_entry("stability", &self.stability)?;
        map.serialize_entry(
            "evaluation",
            &Errors { band, lagrange_band_error, final_error, disc_error },
        )?;
        map.serialize_entry("training", &flux.training())?;
        map.serialize_entry("advice", &advice_entries(&self.advice))?;
        map.end()
    }
}
