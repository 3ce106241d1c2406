use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::Series;
use super::term::{ADVECTION, DIFFUSION, TERMS, Term};
use crate::error::{Error, Result, finite};
use crate::text::Short;

/// The equation u_t = −c u_x + ν u_xx − β (u²/2)_x.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredEquation", into = "StoredEquation")]
pub struct Equation {
    /// One for each of [`TERMS`].
    coefficients: [f64; TERMS.len()],
    nonlinearity: f64,
}

/// An unknown key could be a term that we would silently leave out, so it is refused.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Equation", deny_unknown_fields)]
struct StoredEquation {
    speed: f64,
    diffusivity: f64,
    #[serde(default)]
    nonlinearity: f64,
}

impl TryFrom<StoredEquation> for Equation {
    type Error = Error;

    fn try_from(stored: StoredEquation) -> Result<Self> {
        Self::new(stored.speed, stored.diffusivity, stored.nonlinearity)
    }
}

impl From<Equation> for StoredEquation {
    fn from(equation: Equation) -> Self {
        let Equation { coefficients: [speed, diffusivity], nonlinearity } = equation;
        Self { speed, diffusivity, nonlinearity }
    }
}

impl std::fmt::Debug for Equation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut shown = f.debug_struct("Equation");
        self.coefficients().for_each(|(name, value)| _ = shown.field(name, &value));
        shown.finish()
    }
}

impl Equation {
    /// The equation with speed c, diffusivity ν and the coefficient β of the flux, not all 0.
    pub fn new(speed: f64, diffusivity: f64, nonlinearity: f64) -> Result<Self> {
        Self { coefficients: [speed, diffusivity], nonlinearity }.checked()
    }

    fn checked(self) -> Result<Self> {
        self.coefficients().try_for_each(|(name, value)| finite(name, value).map(drop))?;
        if self.diffusivity() < 0.0 {
            let reason = "is negative, which makes the equation ill-posed; use 0 or more";
            return Err(Error::invalid("diffusivity", Short(self.diffusivity()), reason));
        }
        if self.coefficients().all(|(_, value)| value == 0.0) {
            let reason = "with diffusivity 0 leaves nothing to solve; make one of them non-zero";
            return Err(Error::invalid("speed", 0, reason));
        }
        Ok(self)
    }

    /// The speed c.
    pub fn speed(&self) -> f64 {
        self.coefficients[ADVECTION]
    }

    /// The diffusivity ν.
    pub fn diffusivity(&self) -> f64 {
        self.coefficients[DIFFUSION]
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
        let [a, b] = values.map(|u| self.speed() + self.nonlinearity * u);
        [a.min(b), a.max(b)]
    }

    /// The linear equation with this speed, and the other terms as they are.
    pub(crate) fn at_speed(&self, speed: f64) -> Result<Self> {
        let mut coefficients = self.coefficients;
        coefficients[ADVECTION] = speed;
        Self { coefficients, nonlinearity: 0.0 }.checked()
    }

    /// The terms that have a stencil: those of w1 and w2, and all up to the last whose coefficient
    /// is not 0. So a term has the same place here as in [`TERMS`].
    pub(crate) fn terms(&self) -> &'static [Term] {
        let last = self.coefficients.iter().rposition(|&value| value != 0.0);
        &TERMS[..=last.unwrap_or(0).max(DIFFUSION)]
    }

    /// The name and the value of each term's coefficient, and then of β.
    pub(crate) fn coefficients(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        let names = self.terms().iter().map(|term| term.coefficient);
        names.zip(self.coefficients).chain([("nonlinearity", self.nonlinearity)])
    }

    /// What each term's derivative is multiplied by, with its order.
    fn factors(&self) -> impl Iterator<Item = (f64, i32)> {
        let terms = self.terms().iter().zip(self.coefficients);
        terms.map(|(term, coefficient)| (term.sign * coefficient, term.order as i32))
    }

    /// What each term's stencil is multiplied by at this spacing: −c/h and ν/h².
    pub(crate) fn scales(&self, spacing: f64) -> Vec<f64> {
        self.factors().map(|(factor, order)| factor / spacing.powi(order)).collect()
    }

    /// What w1 is multiplied by to act on u², −β/2h, if the equation is nonlinear.
    pub(crate) fn flux_scale(&self, spacing: f64) -> Option<f64> {
        (!self.is_linear()).then(|| -0.5 * self.nonlinearity / spacing)
    }

    /// The rate λ at which the linear part changes the wave e^{ikx}: −ick − νk².
    #[inline]
    pub(crate) fn rate(&self, k: f64) -> Complex64 {
        self.factors().map(|(factor, order)| factor * Complex64::new(0.0, k).powi(order)).sum()
    }

    /// How long a scheme is tested for: 20 crossings of the period, or until diffusion has left
    /// little to compare, whichever comes first. A flux gets the time for one crossing by the
    /// top of the bump, in which that becomes a front and fades.
    pub(crate) fn horizon(&self, period: f64) -> f64 {
        let crossing = period / (self.nonlinearity.abs() * Series::BUMP_HEIGHT);
        (20.0 * period / self.speed().abs())
            .min(0.2 * period * period / self.diffusivity().abs())
            .min(crossing)
    }
}
