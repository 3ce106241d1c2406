//! A scheme: stencils in space, an integrator in time, and the grid and step they are made for.

mod classical;
mod closure;
mod lagrange;
mod modified;
mod parts;
mod solver;
mod speeds;
mod starter;

mod weights;

pub(crate) use closure::{Closure, Rows, balance, check_room, unit_datum};
pub(crate) use modified::moment;
pub(crate) use parts::{Part, Parts};
pub(crate) use solver::Solver;
use starter::StartedIntegrator;
pub(crate) use weights::{check_finite, check_scales, check_width, combine, joined, zero_the_sum};

use super::problem::{
    ADVECTION, BUMP_HEIGHT, DIFFUSION, DISPERSION, Equation, Grid, HYPERDIFFUSION, Term,
};
use crate::core::{Between, Error, Integrator, Result, Short, max_norm, positive};

/// A complete finite-difference scheme, classical or learned.
///
/// The scheme advances u by its integrator with (Du)_k = Σ_j w_j u_{k+j}, for j from −m to m, where
/// w = −(c/h) w1 + (ν/h²) w2 − (δ/h³) w3 − (γ/h⁴) w4. Near any boundaries, boundary closures take the place of w.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme {
    equation: Equation,
    grid: Grid,
    integrator: Integrator,
    dt: f64,
    /// ω: each term's stencil in turn.
    weights: Vec<f64>,
    speed_range: Option<[f64; 2]>,
    /// The boundary closures, which are present exactly when the grid has boundaries.
    closure: Option<Closure>,
    /// Whether the weights come from a user's loss or optimiser, and so need not solve the stated equation. That decides what the
    /// starter is fitted to.
    has_user_weights: bool,
    started: StartedIntegrator,
}

impl Scheme {
    /// A scheme from its first- and second-derivative weights for h = 1, left to right.
    ///
    /// A nonlinear scheme is meant for u from 0 to 0.37, the test bump's height, or for the values that chaos reaches.
    pub fn new(
        equation: Equation,
        grid: Grid,
        integrator: Integrator,
        dt: f64,
        w1: &[f64],
        w2: &[f64],
    ) -> Result<Self> {
        Self::of_stencils(equation, grid, integrator, dt, &[w1, w2])
    }

    /// A scheme from a stencil for each of the equation's terms.
    pub(crate) fn of_stencils(
        equation: Equation,
        grid: Grid,
        integrator: Integrator,
        dt: f64,
        stencils: &[impl AsRef<[f64]>],
    ) -> Result<Self> {
        Self::of_parts(equation, grid, integrator, dt, stencils, None)
    }

    /// A scheme from a stencil for each of the equation's terms, and the closures for any boundaries of the grid.
    pub(crate) fn of_parts(
        equation: Equation,
        grid: Grid,
        integrator: Integrator,
        dt: f64,
        stencils: &[impl AsRef<[f64]>],
        closure: Option<Closure>,
    ) -> Result<Self> {
        let [least, most] = equation.speeds(if equation.is_chaotic(grid.period()) {
            // Chaos reaches about 3.5 times the size at which the nonlinear term balances the growth.
            [-3.5, 3.5].map(|times| times * equation.chaotic_size())
        } else {
            [0.0, BUMP_HEIGHT]
        });
        let speed_range = (least < most).then_some([least, most]);
        let weights = joined(&equation, stencils)?;
        let (integrator, started) = (integrator.with_starter(None), StartedIntegrator::default());
        Self {
            equation,
            grid,
            integrator,
            dt,
            weights,
            speed_range,
            closure,
            has_user_weights: false,
            started,
        }
        .checked()
    }

    fn checked(self) -> Result<Self> {
        check_width(self.width(), self.grid.points())?;
        positive("dt", self.dt)?;
        check_finite(&self.equation, &self.weights)?;
        check_scales(&self.equation, self.grid.spacing(), ("period", self.grid.period()))?;
        if !self.step_weights().iter().all(|weight| weight.is_finite()) {
            let reason = "times the stencil overflows; use a smaller step or smaller weights";
            return Err(Error::invalid("dt", Short(self.dt), reason));
        }
        let (w1, size) = (self.w1(), max_norm(self.w1().iter().copied()));
        if self.equation.is_split()
            && w1.iter().zip(w1.iter().rev()).any(|(a, b)| (a + b).abs() > 1e-12 * size)
        {
            return Err(Error::invalid(
                "flux",
                "split",
                "needs an odd w1; use centred weights, or `flux = conservative`",
            ));
        }
        self.check_closure()?;
        // Otherwise a check across the speeds could pass for want of any to check.
        if let Some(range) = self.speed_range
            && self.at_speed(self.fastest_speed()).is_err()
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

    /// The grid that the scheme runs on.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The integrator in time. A multistep one carries the Runge-Kutta step that starts this scheme from one frame.
    pub fn integrator(&self) -> &Integrator {
        self.started.of(self)
    }

    /// The [integrator](Self::integrator) without the cost of fitting its starter.
    pub(crate) fn stepping(&self) -> &Integrator {
        &self.integrator
    }

    /// The time step dt.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// The number of points n = 2m + 1 in each stencil.
    pub fn width(&self) -> usize {
        self.weights.len() / self.equation.terms().len()
    }

    /// The first-derivative weights for h = 1, at offsets −m to m.
    pub fn w1(&self) -> &[f64] {
        self.stencil(ADVECTION)
    }

    /// The second-derivative weights for h = 1, at offsets −m to m.
    pub fn w2(&self) -> &[f64] {
        self.stencil(DIFFUSION)
    }

    /// The third-derivative weights for h = 1, if the equation has δ or γ.
    pub fn w3(&self) -> Option<&[f64]> {
        self.equation.has_higher_terms().then(|| self.stencil(DISPERSION))
    }

    /// The fourth-derivative weights for h = 1, if the equation has δ or γ.
    pub fn w4(&self) -> Option<&[f64]> {
        self.equation.has_higher_terms().then(|| self.stencil(HYPERDIFFUSION))
    }

    /// The combined stencil w, which leaves out the nonlinear term.
    pub fn weight(&self) -> Vec<f64> {
        combine(&self.equation.scales(self.grid.spacing()), &self.weights)
    }

    /// The combined stencil w if it is the whole right-hand side, and so safe to give to other programs.
    pub(crate) fn whole_weight(&self) -> Option<Vec<f64>> {
        self.equation.is_linear().then(|| self.weight())
    }

    /// The stencil of the nonlinear term, if there is one. It acts on u², or in the split form on u (u + u_k).
    pub(crate) fn flux(&self) -> Option<Vec<f64>> {
        let scale = self.equation.flux_scale(self.grid.spacing())?;
        Some(self.w1().iter().map(|weight| scale * weight).collect())
    }

    /// The scheme's weights with another time step.
    pub fn with_dt(&self, dt: f64) -> Result<Self> {
        Self { dt, ..self.clone() }.checked()
    }

    /// The scheme's stencils on another grid, with any boundary closures moved to its spacing.
    pub(crate) fn with_grid(&self, grid: Grid) -> Result<Self> {
        if self.grid.ends().zip(grid.ends()).is_some_and(|(own, other)| own != other) {
            return Err(Error::invalid(
                "grid",
                "cannot be used:",
                "its ends are not those that the boundary closures were made for",
            ));
        }
        Self { grid, closure: self.closure_on(grid), ..self.clone() }.checked()
    }

    /// Whether the weights come from a user's loss or optimiser.
    pub(crate) fn has_user_weights(&self) -> bool {
        self.has_user_weights
    }

    /// The scheme, marked as one whose weights do, or do not, come from a user's loss or optimiser.
    pub(crate) fn with_user_weights(self, has_user_weights: bool) -> Self {
        Self { has_user_weights, started: StartedIntegrator::default(), ..self }
    }

    /// The scheme's weights with another integrator.
    pub(crate) fn with_integrator(&self, integrator: Integrator) -> Self {
        Self { integrator, ..self.clone() }
    }

    /// The scheme on another number of points at the same spacing.
    pub(crate) fn with_points(&self, points: usize) -> Result<Self> {
        self.with_grid(self.grid.resized(points)?)
    }

    /// The scheme's problem with another ω, of any width.
    pub(crate) fn with_weights(&self, weights: &[f64]) -> Result<Self> {
        Self { weights: weights.to_vec(), ..self.clone() }.checked()
    }

    /// ω: each stencil in turn.
    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The offsets −m..=m of a stencil's points.
    pub(crate) fn offsets(&self) -> std::ops::RangeInclusive<i32> {
        let half = (self.width() / 2) as i32;
        -half..=half
    }

    pub(crate) fn stencil(&self, term: usize) -> &[f64] {
        &self.weights[term * self.width()..][..self.width()]
    }

    /// Each of the equation's terms, with its stencil.
    pub(crate) fn stencils(&self) -> impl Iterator<Item = (&'static Term, &[f64])> {
        self.equation.terms().iter().zip(self.weights.chunks(self.width()))
    }

    /// What each stencil is multiplied by in one step: −c dt/h, ν dt/h² and so on.
    pub(crate) fn step_scales(&self) -> Vec<f64> {
        let mut scales = self.equation.scales(self.grid.spacing());
        scales.iter_mut().for_each(|scale| *scale *= self.dt);
        scales
    }

    /// |c| dt/h and ν dt/h², at the fastest speed.
    pub(crate) fn step_numbers(&self) -> [f64; 2] {
        let scales = self.fastest().step_scales();
        [ADVECTION, DIFFUSION].map(|term| scales[term].abs())
    }

    /// The step in which one term carries a wave over all the cells that a step reaches. Only the terms from the
    /// place `first` on count, and the quickest of them decides.
    pub(crate) fn longest_step(&self, first: usize) -> f64 {
        let terms = self.equation.terms().iter().zip(self.fastest().step_scales()).skip(first);
        let moment = |term: &Term| {
            (1..=term.order).fold(1.0, |moment, k| moment * self.reach() as f64 / k as f64)
        };
        self.dt
            * terms.map(|(term, scale)| moment(term) / scale.abs()).fold(f64::INFINITY, f64::min)
    }

    /// What one step may multiply a wave by.
    pub(crate) fn allowed_growth(&self) -> f64 {
        allowed_growth(self.equation.growth_rate() * self.dt)
    }

    pub(crate) fn is_chaotic(&self) -> bool {
        self.equation.is_chaotic(self.grid.period())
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

    /// Multiply-adds of the stencil and of any boundary closures in a unit of time.
    pub(crate) fn work(&self) -> f64 {
        let rows = || self.sides().flat_map(|side| side.2);
        let at_ends = rows().flatten().filter(|&&weight| weight != 0.0).count();
        let between = (self.unknowns().len() - rows().count()) * self.width();
        ((between + at_ends) * self.integrator.stages()) as f64 / self.dt
    }

    /// The CFL number |c| dt/h.
    pub(crate) fn cfl(&self) -> f64 {
        self.nominal().step_scales()[ADVECTION].abs()
    }
}

/// What a step may multiply a wave by, where the equation multiplies it by exp(`exponent`): exp(1.25 `exponent`).
/// The exponent is capped at 1: no explicit step follows more, and a larger allowance would come to pass any step.
pub(crate) fn allowed_growth(exponent: f64) -> f64 {
    (1.25 * exponent.min(1.0)).exp()
}
