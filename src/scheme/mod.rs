//! A scheme: stencils in space, an integrator in time, and the grid and step they are made for.

mod amplification;
mod classical;
mod integrator;
mod solver;
mod speeds;
mod stepping;

pub(crate) use amplification::{Amplification, harmonics, symbol};
pub use classical::Classical;
pub use integrator::Integrator;
pub(crate) use solver::Solver;
pub(crate) use stepping::{History, Space};

use crate::error::{Error, Result, finite, positive, within};
use crate::limits;
use crate::problem::{Equation, Grid, PerTerm, Series, TERMS};
use crate::text::{Between, Short};

/// A complete finite-difference scheme, classical or learned.
///
/// It advances u by its integrator with (Du)_k = Σ_j w_j u_{k+j}, for j from −m to m, where
/// w = −(c/h) w1 + (ν/h²) w2.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme {
    equation: Equation,
    grid: Grid,
    integrator: Integrator,
    dt: f64,
    /// ω: each term's stencil in turn.
    weights: Vec<f64>,
    speed_range: Option<[f64; 2]>,
}

impl Scheme {
    /// A scheme from its first- and second-derivative weights for h = 1, left to right.
    ///
    /// A nonlinear one is meant for the speeds that the bump has, until it is given
    /// [others](Self::with_speed_range).
    pub fn new(
        equation: Equation,
        grid: Grid,
        integrator: Integrator,
        dt: f64,
        w1: &[f64],
        w2: &[f64],
    ) -> Result<Self> {
        let [least, most] = equation.speeds([0.0, Series::BUMP_HEIGHT]);
        let speed_range = (least < most).then_some([least, most]);
        Self { equation, grid, integrator, dt, weights: Vec::new(), speed_range }
            .with_stencils(w1, w2)
    }

    /// The same problem with other weights, of any width.
    pub fn with_stencils(&self, w1: &[f64], w2: &[f64]) -> Result<Self> {
        if w1.len() != w2.len() {
            let reason = format!("weights, but w1 has {}; pad the shorter with zeros", w1.len());
            return Err(Error::invalid("w2", format!("has {}", w2.len()), reason));
        }
        Self { weights: [w1, w2].concat(), ..self.clone() }.checked()
    }

    fn checked(self) -> Result<Self> {
        check_width(self.width(), self.grid.points())?;
        positive("dt", self.dt)?;
        for (name, stencil) in ["w1", "w2"].into_iter().zip(self.stencils()) {
            stencil.iter().try_for_each(|&weight| finite(name, weight).map(drop))?;
        }
        check_scales(&self.equation, &self.grid)?;
        if !self.step_weights().iter().all(|weight| weight.is_finite()) {
            let reason = "times the stencil overflows; use a smaller step or smaller weights";
            return Err(Error::invalid("dt", Short(self.dt), reason));
        }
        // Otherwise a check across the speeds could pass for want of any to check.
        if let Some(range) =
            self.speed_range.filter(|_| self.at_speed(self.fastest_speed()).is_err())
        {
            let reason = "overflows or underflows on this grid; use other units";
            return Err(Error::invalid("speed-range", Between(range), reason));
        }
        Ok(self)
    }

    /// The equation that the scheme solves.
    pub fn equation(&self) -> &Equation {
        &self.equation
    }

    /// The grid that it runs on.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Its integrator in time.
    pub fn integrator(&self) -> &Integrator {
        &self.integrator
    }

    /// Its time step.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// The number of points n = 2m + 1 in each stencil.
    pub fn width(&self) -> usize {
        self.weights.len() / TERMS
    }

    /// The first-derivative weights for h = 1, at offsets −m to m.
    pub fn w1(&self) -> &[f64] {
        &self.weights[..self.width()]
    }

    /// The second-derivative weights for h = 1, at offsets −m to m.
    pub fn w2(&self) -> &[f64] {
        &self.weights[self.width()..]
    }

    /// The combined stencil w = −(c/h) w1 + (ν/h²) w2. It leaves out a nonlinear flux.
    pub fn weight(&self) -> Vec<f64> {
        combine(self.equation.scales(self.grid.spacing()), &self.weights)
    }

    /// What w1 is multiplied by to act on u², −β/2h, if the equation is nonlinear.
    pub(crate) fn flux_scale(&self) -> Option<f64> {
        (!self.equation.is_linear())
            .then(|| -0.5 * self.equation.nonlinearity() / self.grid.spacing())
    }

    /// The stencil that acts on u², if the equation is nonlinear.
    pub(crate) fn flux(&self) -> Option<Vec<f64>> {
        self.flux_scale().map(|scale| self.w1().iter().map(|weight| scale * weight).collect())
    }

    /// The same weights with another time step. Check its stability again.
    pub fn with_dt(&self, dt: f64) -> Result<Self> {
        Self { dt, ..self.clone() }.checked()
    }

    /// The same weights on another grid. Check its stability again.
    pub fn with_grid(&self, grid: Grid) -> Result<Self> {
        Self { grid, ..self.clone() }.checked()
    }

    /// The same weights with another integrator. Check its stability again.
    pub fn with_integrator(&self, integrator: Integrator) -> Self {
        Self { integrator, ..self.clone() }
    }

    /// Centred differences of this order at the same width and step, with the standard α.
    pub(crate) fn centred_rival(&self, order: usize) -> Result<Self> {
        let weights = Classical::CenteredOrder(order).weights(self.width(), 0.0)?;
        Ok(self.with_weights(&weights)?.with_integrator(self.integrator.namesake()))
    }

    /// The same scheme on another number of points at the same spacing.
    pub(crate) fn with_points(&self, points: usize) -> Result<Self> {
        self.with_grid(Grid::new(points, points as f64 * self.grid.spacing())?)
    }

    pub(crate) fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        let (w1, w2) = weights.split_at(weights.len() / TERMS);
        self.with_stencils(w1, w2)
    }

    /// The scheme of the same width with the parameters ω, or ω and then α where that is learned.
    pub(crate) fn with_parameters(&self, parameters: &[f64]) -> Result<Self> {
        match parameters.split_at(self.weights.len()) {
            (weights, []) => self.with_weights(weights),
            (weights, alpha) => {
                Ok(self.with_weights(weights)?.with_integrator(Integrator::multistep(alpha)?))
            }
        }
    }

    /// ω, and then α.
    pub(crate) fn parameters(&self) -> Vec<f64> {
        [&self.weights, self.integrator.alpha().unwrap_or_default()].concat()
    }

    /// ω = (w1, w2).
    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The offsets −m..=m of a stencil's points.
    pub(crate) fn offsets(&self) -> std::ops::RangeInclusive<i32> {
        let half = (self.width() / 2) as i32;
        -half..=half
    }

    pub(crate) fn stencils(&self) -> impl Iterator<Item = &[f64]> {
        self.weights.chunks(self.width())
    }

    /// What each stencil is multiplied by in one step: −c dt/h and ν dt/h².
    pub(crate) fn step_scales(&self) -> PerTerm {
        self.equation.scales(self.grid.spacing()).map(|scale| scale * self.dt)
    }

    /// dt·w, on which alone the stability of a linear scheme depends, given the integrator.
    pub(crate) fn step_weights(&self) -> Vec<f64> {
        self.weight().iter().map(|weight| weight * self.dt).collect()
    }

    /// log g, where g is what the equation multiplies the wave of wavenumber θ by in one step.
    pub(crate) fn exact_exponent(&self, theta: f64) -> num_complex::Complex64 {
        self.equation.rate(theta / self.grid.spacing()) * self.dt
    }

    /// How long the scheme is tested for.
    pub(crate) fn horizon(&self) -> f64 {
        self.equation.horizon(self.grid.period())
    }

    /// How many cells away one step can carry information.
    pub(crate) fn reach(&self) -> usize {
        self.width() / 2 * self.integrator.stages()
    }

    /// The CFL number |c| dt/h.
    pub(crate) fn cfl(&self) -> f64 {
        self.nominal().step_scales()[0].abs()
    }
}

/// Σ_term scale · stencil, from the stencils laid end to end in `weights`.
pub(crate) fn combine(scales: PerTerm, weights: &[f64]) -> Vec<f64> {
    let width = weights.len() / TERMS;
    let at = |j: usize| (0..TERMS).map(|term| scales[term] * weights[term * width + j]).sum();
    (0..width).map(at).collect()
}

pub(crate) fn check_width(width: usize, points: usize) -> Result<()> {
    within("width", width, 3, limits::WIDTH)?;
    if width.is_multiple_of(2) {
        let reason =
            format!("is even, so the stencil has no centre; use {} or {}", width - 1, width + 1);
        return Err(Error::invalid("width", width, reason));
    }
    if width > points {
        let reason = format!(
            "is more than the grid's {points} points; use a narrower stencil or more points"
        );
        return Err(Error::invalid("width", width, reason));
    }
    Ok(())
}

/// Refuses units in which c/h and ν/h², or their squares, leave the range of `f64`.
fn check_scales(equation: &Equation, grid: &Grid) -> Result<()> {
    let spacing = grid.spacing();
    let [first, second] = equation.scales(spacing);
    let size = first.abs() + second.abs() + (equation.nonlinearity() / spacing).abs();
    if (1e-100..1e100).contains(&size) && (1e-100..1e100).contains(&spacing) {
        return Ok(());
    }
    let reason = format!(
        "gives h = {} and |c|/h + ν/h² = {}, which must lie between 1e-100 and 1e100; use other units",
        Short(spacing),
        Short(size)
    );
    Err(Error::invalid("period", Short(grid.period()), reason))
}
