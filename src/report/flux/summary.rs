//! The verdict on a flux, which `train`, `new` and `inspect` all give.

use std::ops::ControlFlow;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use crate::advice::{Advice, Notes};
use crate::error::{Error, Result};
use crate::evaluate::{Carrier, flux_band_error};
use crate::flux::Table;
use crate::model::Flux;
use crate::optim::Stop;
use crate::report::BandError;
use crate::scheme::Classical;
use crate::settings::{Call, Settings};
use crate::stability::FluxStability;
use crate::train::{Progress, flux};

/// The cells along each side of the rotation that every flux is reported on.
pub(crate) const TURN_POINTS: usize = 64;

/// A flux, with its proof and its error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FluxSummary {
    /// The flux, to [save](Flux::save) or to use.
    pub flux: Flux,
    /// Whether it is stable, and what is proved.
    pub stability: FluxStability,
    /// Its error at the worst Courant number, across the band that was asked for or that it was
    /// trained on, or else from 6 points per wavelength.
    pub band: BandError,
    /// The same for Lagrange's flux of its width.
    pub lagrange_band_error: f64,
    /// The largest error of a bell of height 1 after one turn on 64 × 64 cells. Nothing trains on that.
    pub final_error: f64,
    /// What to know before relying on it.
    pub advice: Vec<Advice>,
}

impl Settings {
    /// Learns a flux, as `stencilfit train` does with a `kind` of flux. The default is transport.
    pub fn train_flux(&self) -> Result<FluxSummary> {
        self.train_flux_with_progress(|_| ControlFlow::Continue(()))
    }

    /// The same, with a call to `on_progress` at the start and after each iteration. `Break` cancels
    /// the training, whose result is then the best flux so far, and is certified as ever.
    pub fn train_flux_with_progress(
        &self,
        mut on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<FluxSummary> {
        FluxSummary::of(flux::run(self, &mut on_progress)?, self)
    }

    /// Makes a classical flux, as `stencilfit new` does with a `kind` of flux.
    pub fn new_flux(&self) -> Result<FluxSummary> {
        self.check_flux(Call::New)?;
        if let Some(other) = self.stencil.filter(|&it| it != Classical::Lagrange) {
            return Err(Error::invalid("stencil", other, "is no transport flux; use lagrange"));
        }
        FluxSummary::of(Flux { table: Table::lagrange(self.flux_width())?, training: None }, self)
    }
}

impl Flux {
    /// Runs its proof, and measures its error. Of the settings it takes `points_per_wavelength`.
    pub fn inspect(&self, settings: &Settings) -> Result<FluxSummary> {
        settings.check_flux(Call::Inspect)?;
        FluxSummary::of(self.clone(), settings)
    }
}

impl FluxSummary {
    fn of(flux: Flux, settings: &Settings) -> Result<Self> {
        let (band, mut notes) = (settings.flux_band(Some(&flux))?, Notes::default());
        let (stability, error) =
            (FluxStability::of(&flux.table), flux_band_error(&flux.table, band));
        let lagrange_band_error = flux_band_error(&Table::lagrange(flux.width())?, band);
        let turn = Settings { points: Some(TURN_POINTS.into()), ..Settings::default() };
        let run = Carrier::Flux(&flux.table).run(&turn.passage(&mut notes)?, None)?.run;
        notes.extend((!stability.certified).then_some(Advice::UncertifiedFlux));
        let finished = flux.training().filter(|training| training.stop == Stop::Converged);
        if finished.is_some() && lagrange_band_error < 0.5 * error {
            notes.add(Advice::LagrangeIsBetter { error_ratio: lagrange_band_error / error });
        }
        Ok(Self {
            flux,
            stability,
            band: BandError { points_per_wavelength: band.ends(), error },
            lagrange_band_error,
            final_error: run.final_error.unwrap_or(f64::NAN),
            advice: notes.finish(),
        })
    }
}

impl Serialize for FluxSummary {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Errors {
            #[serde(flatten)]
            band: BandError,
            lagrange_band_error: f64,
            final_error: f64,
        }
        let Self { ref flux, band, lagrange_band_error, final_error, .. } = *self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", &flux.kind())?;
        map.serialize_entry("width", &flux.width())?;
        map.serialize_entry("table", &flux.rows())?;
        map.serialize_entry("stability", &self.stability)?;
        map.serialize_entry("evaluation", &Errors { band, lagrange_band_error, final_error })?;
        map.serialize_entry("training", &flux.training())?;
        map.end()
    }
}
