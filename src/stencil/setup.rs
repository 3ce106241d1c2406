//! A problem as people state it, from which schemes are made.

use super::cases::{Cases, Recording};
use super::problem::{Equation, Grid};
use super::scheme::{Scheme, check_width};
use super::stability::largest_stable_step;
use crate::core::{Error, Integrator, Result, Short, positive};
use crate::settings::{Classical, FluxForm};

/// A way to give the time step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// The step itself.
    Dt(f64),
    /// The CFL number |c| dt/h. For a nonlinear equation, c is the fastest speed.
    Cfl(f64),
    /// A multiple of the critical step, the largest at which second-order centred differences are stable.
    Factor(f64),
}

/// Everything about a scheme but its weights. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The speed c; 1 by default.
    pub speed: f64,
    /// The diffusivity ν; 0 by default.
    pub diffusivity: f64,
    /// The dispersivity δ; 0 by default.
    pub dispersivity: f64,
    /// The hyperdiffusivity γ; 0 by default.
    pub hyperdiffusivity: f64,
    /// The coefficient β of the nonlinear term −β (u²/2)_x; 0 by default.
    pub nonlinearity: f64,
    /// The form of the nonlinear term; by default split with δ or γ, and else conservative.
    pub flux: Option<FluxForm>,
    /// The least and greatest speed that the scheme has to serve. A linear equation has only `speed`
    /// by default, and training widens a nonlinear equation's range to the speeds of its cases.
    pub speed_range: Option<[f64; 2]>,
    /// The period P; 1 by default.
    pub period: f64,
    /// The number of grid points N; 101 by default.
    pub points: usize,
    /// The number of points n in the stencil, which is odd; 11 by default.
    pub width: usize,
    /// The integrator; AB2 by default.
    pub integrator: Integrator,
    /// The time step; the critical step by default.
    pub step: Step,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            speed: 1.0,
            diffusivity: 0.0,
            dispersivity: 0.0,
            hyperdiffusivity: 0.0,
            nonlinearity: 0.0,
            flux: None,
            speed_range: None,
            period: 1.0,
            points: 101,
            width: 11,
            integrator: Integrator::AB2,
            step: Step::Factor(1.0),
        }
    }
}

impl Setup {
    /// This problem with a file's points and, where they are known, its period and the time between
    /// its frames as the step.
    pub fn for_recording(&self, recording: &Recording) -> Self {
        Self {
            points: recording.points(),
            period: recording.period().unwrap_or(self.period),
            step: recording.frame_dt().map_or(self.step, Step::Dt),
            ..self.clone()
        }
    }

    /// The scheme with a classical stencil. Lagrange's takes AB1 in place of the integrator.
    pub fn classical(&self, stencil: Classical) -> Result<Scheme> {
        if stencil == Classical::Lagrange && self.integrator != Integrator::AB1 {
            return Self { integrator: Integrator::AB1, ..self.clone() }.classical(stencil);
        }
        let blank = self.blank()?;
        check_width(self.width, blank.grid().points())?;
        let blank = blank.with_dt(self.dt()?)?;
        blank.with_weights(&blank.classical_weights(stencil, self.width)?)
    }

    /// The largest stable step of second-order centred differences with this integrator.
    ///
    /// Where there is none, as with AB1, AB2, AB5 and RK2 at ν = 0, AB3's critical step stands in.
    pub(crate) fn critical_step(&self) -> Result<f64> {
        let limit = |integrator: &Integrator| {
            let probe = Self {
                integrator: integrator.clone(),
                width: self.equation()?.least_width(),
                step: Step::Dt(1.0),
                ..self.clone()
            };
            Ok::<_, Error>(largest_stable_step(&probe.classical(Classical::CenteredOrder(2))?))
        };
        match limit(&self.integrator)? {
            Some(step) => Ok(step),
            None => limit(&Integrator::AB3)?.ok_or_else(|| Error::NoScheme {
                reason: "the step is a multiple of the largest stable step of centred differences, and here they have none; give `dt`"
                    .into(),
            }),
        }
    }

    /// Widens a nonlinear problem's range of speeds to hold those of its cases, which it prepares.
    pub(crate) fn with_speeds_of(&self, cases: &mut Cases) -> Result<Self> {
        if self.nonlinearity == 0.0 {
            return Ok(self.clone());
        }
        let mut host = self.blank()?;
        if let Cases::Generated(generated) = cases {
            host = generated.host(&host)?;
            *generated = generated.prepared(&host)?;
        }
        let ranges = host
            .for_values(cases.extremes(&host)?)?
            .speed_range()
            .into_iter()
            .chain(self.speed_range);
        Ok(Self {
            speed_range: ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
            ..self.clone()
        })
    }

    pub(crate) fn equation(&self) -> Result<Equation> {
        let coefficients = [self.speed, self.diffusivity, self.dispersivity, self.hyperdiffusivity];
        match (Equation::with_higher_terms(coefficients, self.nonlinearity)?, self.flux) {
            (equation, Some(flux)) if equation.is_linear() && flux != equation.flux() => {
                Err(Error::invalid(
                    "flux",
                    flux,
                    "is a form of the nonlinear term; give a `nonlinearity`",
                ))
            }
            (equation, flux) => Ok(equation.with_flux(flux.unwrap_or(equation.flux()))),
        }
    }

    /// The problem as a scheme with placeholders: weights of 0, and a step of 1.
    fn blank(&self) -> Result<Scheme> {
        let equation = self.equation()?;
        let grid = Grid::new(self.points, self.period)?;
        let zeros = vec![[0.0; 3]; equation.terms().len()];
        let scheme = Scheme::of_stencils(equation, grid, self.integrator.clone(), 1.0, &zeros)?;
        self.speed_range.map_or(Ok(scheme.clone()), |range| scheme.with_speed_range(range))
    }

    fn dt(&self) -> Result<f64> {
        match self.step {
            Step::Dt(dt) => Ok(dt),
            Step::Cfl(cfl) if self.blank()?.cfl() == 0.0 => Err(Error::invalid(
                "cfl",
                Short(cfl),
                "sets no step at speed 0; use `dt` or `dt_factor`",
            )),
            Step::Cfl(cfl) => {
                let linear = self.blank()?.nominal();
                Ok(positive("cfl", cfl)? * linear.grid().spacing()
                    / linear.equation().speed().abs())
            }
            Step::Factor(factor) => Ok(positive("dt-factor", factor)? * self.critical_step()?),
        }
    }
}
