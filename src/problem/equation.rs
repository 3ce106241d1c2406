use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::Series;
use crate::error::{Error, Result, finite};
use crate::text::Short;

/// How many terms an equation has. Each has a stencil of its own.
pub(crate) const TERMS: usize = 2;

/// One number for each term of the equation.
pub(crate) type PerTerm = [f64; TERMS];

/// A term of the linear part: `coefficient · ∂^order u / ∂x^order`.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub order: i32,
    pub coefficient: f64,
}

/// The equation u_t = −c u_x + ν u_xx − β (u²/2)_x.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Equation {
    speed: f64,
    diffusivity: f64,
    nonlinearity: f64,
}

/// An unknown key could be a term that we would silently leave out, so it is refused.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    speed: f64,
    diffusivity: f64,
    #[serde(default)]
    nonlinearity: f64,
}

impl TryFrom<Stored> for Equation {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self> {
        Self::new(stored.speed, stored.diffusivity, stored.nonlinearity)
    }
}

impl Equation {
    /// The equation with speed c, diffusivity ν and the coefficient β of the flux, not all 0.
    pub fn new(speed: f64, diffusivity: f64, nonlinearity: f64) -> Result<Self> {
        finite("speed", speed)?;
        finite("nonlinearity", nonlinearity)?;
        if finite("diffusivity", diffusivity)? < 0.0 {
            let reason = "is negative, which makes the equation ill-posed; use 0 or more";
            return Err(Error::invalid("diffusivity", Short(diffusivity), reason));
        }
        if speed == 0.0 && diffusivity == 0.0 && nonlinearity == 0.0 {
            let reason = "with diffusivity 0 leaves nothing to solve; make one of them non-zero";
            return Err(Error::invalid("speed", 0, reason));
        }
        Ok(Self { speed, diffusivity, nonlinearity })
    }

    /// The speed c.
    pub fn speed(&self) -> f64 {
        self.speed
    }

    /// The diffusivity ν.
    pub fn diffusivity(&self) -> f64 {
        self.diffusivity
    }

    /// The coefficient β of the flux u²/2.
    pub fn nonlinearity(&self) -> f64 {
        self.nonlinearity
    }

    /// Whether β is 0.
    pub fn is_linear(&self) -> bool {
        self.nonlinearity == 0.0
    }

    /// The least and greatest speed c + βu, for u between these ends.
    pub(crate) fn speeds(&self, values: [f64; 2]) -> [f64; 2] {
        let [a, b] = values.map(|u| self.speed + self.nonlinearity * u);
        [a.min(b), a.max(b)]
    }

    pub(crate) fn terms(&self) -> [Term; TERMS] {
        [
            Term { order: 1, coefficient: -self.speed },
            Term { order: 2, coefficient: self.diffusivity },
        ]
    }

    /// What each term's stencil is multiplied by at this spacing: −c/h and ν/h².
    pub(crate) fn scales(&self, spacing: f64) -> PerTerm {
        self.terms().map(|term| term.coefficient / spacing.powi(term.order))
    }

    /// The rate λ at which the linear part changes the wave e^{ikx}: −ick − νk².
    pub(crate) fn rate(&self, k: f64) -> Complex64 {
        self.terms()
            .iter()
            .map(|term| term.coefficient * Complex64::new(0.0, k).powi(term.order))
            .sum()
    }

    /// How long a scheme is tested for: 20 crossings of the period, or until diffusion has left
    /// little to compare, whichever comes first. A flux gets the time for one crossing by the
    /// top of the bump, in which that becomes a front and fades.
    pub(crate) fn horizon(&self, period: f64) -> f64 {
        let crossing = period / (self.nonlinearity.abs() * Series::BUMP_HEIGHT);
        (20.0 * period / self.speed.abs())
            .min(0.2 * period * period / self.diffusivity.abs())
            .min(crossing)
    }
}
