//! The equation: its coefficients, its stored form, and the rates and times that follow from it.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::term::{ADVECTION, DIFFUSION, DISPERSION, HYPERDIFFUSION, TERMS, Term};
use crate::core::{Error, Result, Short, finite};
use crate::settings::FluxForm;

/// The equation u_t = −c u_x + ν u_xx − δ u_xxx − γ u_xxxx − β (u²/2)_x.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredEquation", into = "StoredEquation")]
pub struct Equation {
    /// The coefficient of each of [`TERMS`].
    coefficients: [f64; TERMS.len()],
    nonlinearity: f64,
    flux: FluxForm,
}

/// An unknown key could be a term that we would silently leave out, so it is refused.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Equation", deny_unknown_fields)]
struct StoredEquation {
    speed: f64,
    diffusivity: f64,
    #[serde(default)]
    nonlinearity: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    dispersivity: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    hyperdiffusivity: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    flux: Option<FluxForm>,
}

impl TryFrom<StoredEquation> for Equation {
    type Error = Error;

    fn try_from(stored: StoredEquation) -> Result<Self> {
        let [third, fourth] =
            [stored.dispersivity, stored.hyperdiffusivity].map(Option::unwrap_or_default);
        let equation = Self::with_higher_terms(
            [stored.speed, stored.diffusivity, third, fourth],
            stored.nonlinearity,
        )?;
        Ok(stored.flux.map_or(equation, |flux| equation.with_flux(flux)))
    }
}

impl From<Equation> for StoredEquation {
    fn from(equation: Equation) -> Self {
        let Equation { coefficients: [speed, diffusivity, third, fourth], nonlinearity, flux } =
            equation;
        let [dispersivity, hyperdiffusivity] =
            [third, fourth].map(|it| equation.is_extended().then_some(it));
        let flux = equation.is_extended().then_some(flux);
        Self { speed, diffusivity, nonlinearity, dispersivity, hyperdiffusivity, flux }
    }
}

impl std::fmt::Debug for Equation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut shown = f.debug_struct("Equation");
        self.coefficients().for_each(|(name, value)| _ = shown.field(name, &value));
        if self.is_extended() {
            shown.field("flux", &self.flux);
        }
        shown.finish()
    }
}

impl Equation {
    /// The equation with speed c, diffusivity ν and the coefficient β of the nonlinear term, not all 0.
    pub fn new(speed: f64, diffusivity: f64, nonlinearity: f64) -> Result<Self> {
        Self::with_higher_terms([speed, diffusivity, 0.0, 0.0], nonlinearity)
    }

    /// The equation with `[c, ν, δ, γ]` and β. With γ > 0, ν may be negative. δ or γ splits the nonlinear term.
    pub(crate) fn with_higher_terms(coefficients: [f64; 4], nonlinearity: f64) -> Result<Self> {
        let plain = Self { coefficients, nonlinearity, flux: FluxForm::Conservative };
        Self { flux: if plain.has_higher_terms() { FluxForm::Split } else { plain.flux }, ..plain }
            .checked()
    }

    /// The equation with its nonlinear term in this form. A linear equation stays as it is.
    pub(crate) fn with_flux(self, flux: FluxForm) -> Self {
        if self.is_linear() { self } else { Self { flux, ..self } }
    }

    fn checked(self) -> Result<Self> {
        self.coefficients().try_for_each(|(name, value)| finite(name, value).map(drop))?;
        if self.hyperdiffusivity() < 0.0 {
            let reason = "is negative, which makes the equation ill-posed; use 0 or more, for the term −γ u_xxxx";
            return Err(Error::invalid("hyperdiffusivity", Short(self.hyperdiffusivity()), reason));
        }
        if self.diffusivity() < 0.0 && self.hyperdiffusivity() == 0.0 {
            let reason = "is negative, which makes the equation ill-posed; use 0 or more, or give a `hyperdiffusivity`";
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

    /// The dispersivity δ.
    pub fn dispersivity(&self) -> f64 {
        self.coefficients[DISPERSION]
    }

    /// The hyperdiffusivity γ.
    pub fn hyperdiffusivity(&self) -> f64 {
        self.coefficients[HYPERDIFFUSION]
    }

    /// The form of the nonlinear term: conservative or split.
    pub fn flux(&self) -> FluxForm {
        self.flux
    }

    pub(crate) fn is_split(&self) -> bool {
        self.flux == FluxForm::Split && !self.is_linear()
    }

    pub(crate) fn has_higher_terms(&self) -> bool {
        self.coefficients[DISPERSION..] != [0.0; 2]
    }

    /// Whether the equation is nonlinear and has higher terms, as KdV and Kuramoto-Sivashinsky do.
    pub(crate) fn is_stiff(&self) -> bool {
        self.has_higher_terms() && !self.is_linear()
    }

    /// Whether the equation has more than c, ν and a conservative nonlinear term.
    pub(crate) fn is_extended(&self) -> bool {
        self.has_higher_terms() || self.is_split()
    }

    /// Whether training keeps each derivative's parity: for a nonlinear term that is split or beside higher terms.
    pub(crate) fn wants_parity(&self) -> bool {
        self.is_extended() && !self.is_linear()
    }

    /// Whether the equation damps short waves.
    pub(crate) fn dissipates(&self) -> bool {
        self.diffusivity() > 0.0 || self.hyperdiffusivity() > 0.0
    }

    /// The fewest points that a stencil of each of the terms needs.
    pub(crate) fn least_width(&self) -> usize {
        if self.has_higher_terms() { 5 } else { 3 }
    }

    /// The rate σ of the fastest growing wave: ν²/4γ if ν < 0, and else 0.
    pub(crate) fn growth_rate(&self) -> f64 {
        if self.diffusivity() < 0.0 {
            0.25 * self.diffusivity() * (self.diffusivity() / self.hyperdiffusivity())
        } else {
            0.0
        }
    }

    /// The wavenumber above which no wave grows, for ν < 0.
    pub(crate) fn last_growing(&self) -> f64 {
        (-self.diffusivity() / self.hyperdiffusivity()).sqrt()
    }

    /// The size of u at which the nonlinear term is as strong as the others, at the last wavenumber that grows.
    pub(crate) fn chaotic_size(&self) -> f64 {
        (self.diffusivity() * self.last_growing() / self.nonlinearity).abs()
    }

    /// Whether the equation is nonlinear, and a wave that fits this period grows. Nearby solutions then diverge.
    pub(crate) fn is_chaotic(&self, period: f64) -> bool {
        !self.is_linear() && self.rate(std::f64::consts::TAU / period).re > 0.0
    }

    /// The coefficient β of the nonlinear term −β (u²/2)_x.
    pub fn nonlinearity(&self) -> f64 {
        self.nonlinearity
    }

    /// Whether β is 0.
    pub(crate) fn is_linear(&self) -> bool {
        self.nonlinearity == 0.0
    }

    /// The least and greatest speed c + βu, for u between these two values.
    pub(crate) fn speeds(&self, values: [f64; 2]) -> [f64; 2] {
        let [a, b] = values.map(|u| self.speed() + self.nonlinearity * u);
        [a.min(b), a.max(b)]
    }

    /// The linear equation with this speed, and the other terms as they are.
    pub(crate) fn at_speed(&self, speed: f64) -> Result<Self> {
        let mut coefficients = self.coefficients;
        coefficients[ADVECTION] = speed;
        Self::with_higher_terms(coefficients, 0.0)
    }

    /// The terms that have a stencil: the first two, or all four if the equation has δ or γ. Either way, a term has
    /// the same place here as in [`TERMS`].
    pub(crate) fn terms(&self) -> &'static [Term] {
        if self.has_higher_terms() { &TERMS } else { &TERMS[..DISPERSION] }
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

    /// What each term's stencil is multiplied by at this spacing: −c/h, ν/h², −δ/h³ and −γ/h⁴.
    pub(crate) fn scales(&self, spacing: f64) -> Vec<f64> {
        self.factors().map(|(factor, order)| factor / spacing.powi(order)).collect()
    }

    /// What w1 is multiplied by in the nonlinear term, −β/2h or if split −β/3h, if the equation is nonlinear.
    pub(crate) fn flux_scale(&self, spacing: f64) -> Option<f64> {
        (!self.is_linear())
            .then(|| -self.nonlinearity / if self.is_split() { 3.0 } else { 2.0 } / spacing)
    }

    /// The rate λ at which the linear part changes the wave e^{ikx}: −ick − νk² + iδk³ − γk⁴.
    #[inline]
    pub(crate) fn rate(&self, k: f64) -> Complex64 {
        self.factors().map(|(factor, order)| factor * Complex64::new(0.0, k).powi(order)).sum()
    }

    /// How long a scheme is tested for: 20 crossings of the period, or until diffusion has left little to compare,
    /// whichever comes first. A nonlinear term gets one crossing by the top of the bump, in which the bump becomes
    /// a front and fades. The longest wave gets one crossing at the speed δk², and γk² counts as a diffusivity for it.
    /// A wave that grows may do so by a factor of e².
    pub(crate) fn horizon(&self, period: f64) -> f64 {
        let longest = (std::f64::consts::TAU / period).powi(2);
        let crossing = period / (self.nonlinearity.abs() * BUMP_HEIGHT);
        (20.0 * period / self.speed().abs())
            .min(0.2 * period * period / self.diffusivity().max(0.0).abs())
            .min(period / (longest * self.dispersivity().abs()))
            .min(0.2 * period * period / (longest * self.hyperdiffusivity().abs()))
            .min(2.0 / self.growth_rate())
            .min(crossing)
    }
}

/// The height of the bump, the paper's test profile.
pub(crate) const BUMP_HEIGHT: f64 = 1.0 / std::f64::consts::E;
