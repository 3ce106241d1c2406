//! The flux that settings describe.

use crate::core::band::Band;
use crate::core::error::Result;
use crate::flux::model::Flux;
use crate::settings::Settings;
use crate::stencil::model::Kind;

impl Settings {
    /// Whether `kind` asks for a flux.
    pub(crate) fn wants_flux(&self) -> bool {
        self.kind.is_some_and(|kind| kind != Kind::Stencil)
    }

    /// The kind of flux to make.
    pub(crate) fn flux_kind(&self) -> Kind {
        self.kind.filter(|_| self.wants_flux()).unwrap_or(Kind::Transport)
    }

    pub(crate) fn flux_width(&self) -> usize {
        self.width.unwrap_or(if self.flux_kind() == Kind::Monotone { 5 } else { 9 })
    }

    /// The cases of a monotone flux.
    pub(crate) fn front_cases(&self) -> usize {
        self.cases.unwrap_or(64)
    }

    pub(crate) fn flux_unroll(&self) -> usize {
        self.unroll.unwrap_or(if self.flux_kind() == Kind::Monotone { 256 } else { self.unroll() })
    }

    /// The band that is asked for, or else the one that a flux was trained on, or else the default.
    pub(crate) fn flux_band(&self, flux: Option<&Flux>) -> Result<Band> {
        match (self.points_per_wavelength, flux.and_then(Flux::band)) {
            (None, Some(own)) => Ok(own),
            (asked, _) => Band::perhaps_open(asked.unwrap_or([6.0, f64::INFINITY])),
        }
    }
}
