//! Chooses, checks and builds the engine that computes the recurrent loss.

use super::fused::FusedLoss;
use super::recurrence::Recurrence;
use super::spectral::SpectralLoss;
use super::stock::StockLoss;
use crate::core::Result;
use crate::settings::Engine;
use crate::stencil::cases::Windows;
use crate::stencil::scheme::{Parts, Scheme};

impl Engine {
    /// The engine that was asked for, or else the quickest that serves the scheme.
    pub(crate) fn or_default(asked: Option<Self>, scheme: &Scheme) -> Self {
        asked.unwrap_or(if scheme.equation().is_linear() { Self::Spectral } else { Self::Physical })
    }

    /// Refuses a loss that would take too much memory.
    pub(crate) fn check(self, windows: &Windows) -> Result<()> {
        match self {
            Self::Spectral => SpectralLoss::check(windows),
            Self::Physical => FusedLoss::check(windows),
            Self::Stock => StockLoss::check(windows),
        }
    }

    /// The loss J as a function of these parts. All else is as the windows' scheme has it.
    pub(crate) fn loss(self, windows: &Windows, parts: &Parts) -> Result<Box<dyn Recurrence>> {
        self.check(windows)?;
        Ok(match self {
            Self::Spectral => Box::new(SpectralLoss::new(windows, parts)?),
            Self::Physical => Box::new(FusedLoss::new(windows, parts)?),
            Self::Stock => Box::new(StockLoss::new(windows, parts)?),
        })
    }
}
