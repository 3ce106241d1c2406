//! One scheme of a comparison, with its error and its work.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::classical::Entrant;
use super::forecast::Runner;
use super::metric::ErrorMetric;
use crate::core::{Integrator, Result};
use crate::stencil::cases::Recording;
use crate::stencil::chaos::Attractor;
use crate::stencil::evaluate::{Evaluation, FrameError, Run, RunPlan, Source};
use crate::stencil::scheme::Scheme;

/// The name of the spectral solver's integrator, an exponential Runge-Kutta method of order 4.
const EXPONENTIAL: &str = "exponential-rk4";

/// A model or a classical scheme, with its error and its work.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contender {
    /// The name of the model or of the classical stencil.
    pub name: String,
    /// Whether the scheme is one of the models that were given.
    pub is_model: bool,
    /// The scheme, as it was run. A baseline that follows the speed across a range has the weights
    /// for the model's own speed. Of the baseline `pseudospectral`, only the grid and the step are the solver's.
    pub scheme: Scheme,
    /// Whether the scheme runs at its own largest stable step, and not at a model's step.
    pub at_limit: bool,
    /// Whether the scheme is stable on its grid.
    pub stable: bool,
    /// The largest error against the reference, or else on the test problem: a bump, or with boundaries a pulse.
    pub max_error: f64,
    /// The error across the band, if there is one. With boundaries, the largest error on waves driven from upstream.
    pub band_error: Option<f64>,
    /// The nRMSE against the reference, if there is one.
    pub nrmse: Option<f64>,
    /// For a chaotic equation whose waves grow at the rate σ, ‖error‖₂/‖truth‖₂ at a lead time of
    /// 2.5/σ, over many starts. `max_error` and `nrmse` are then at that lead time too.
    pub lead_error: Option<f64>,
    /// Multiply-adds of the stencil in a unit of time: points × width × stages / dt.
    pub work: f64,
    pub(crate) runner: Runner,
}

impl Serialize for Contender {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (scheme, mut map) = (&self.scheme, serializer.serialize_map(None)?);
        map.serialize_entry("name", &self.name)?;
        map.serialize_entry("is_model", &self.is_model)?;
        let integrator = self.integrator();
        map.serialize_entry(
            "integrator",
            &integrator.map_or(EXPONENTIAL.into(), Integrator::to_string),
        )?;
        map.serialize_entry("alpha", &integrator.and_then(Integrator::alpha))?;
        map.serialize_entry("points", &scheme.grid().points())?;
        map.serialize_entry("speed_range", &scheme.speed_range())?;
        map.serialize_entry("width", &self.width())?;
        map.serialize_entry("dt", &scheme.dt())?;
        map.serialize_entry("at_limit", &self.at_limit)?;
        map.serialize_entry("stable", &self.stable)?;
        map.serialize_entry("max_error", &self.max_error)?;
        self.band_error.map_or(Ok(()), |error| map.serialize_entry("band_error", &error))?;
        self.nrmse.map_or(Ok(()), |error| map.serialize_entry("nrmse", &error))?;
        self.lead_error.map_or(Ok(()), |error| map.serialize_entry("lead_error", &error))?;
        map.serialize_entry("work", &self.work)?;
        map.end()
    }
}

impl Contender {
    pub(super) fn of(
        name: String,
        entrant: &Entrant,
        metric: ErrorMetric,
        until: f64,
    ) -> Result<Self> {
        let Entrant { scheme, at_limit, .. } = entrant;
        let on_data = metric.reference().map(|data| errors_on(scheme, data)).transpose()?;
        let nrmse = on_data.map(|errors| errors[1]);
        // A run that ends early has had less time to go wrong, so a baseline that does cannot win.
        let on_the_bump = || match Evaluation::until(scheme, until) {
            run if run.until < 0.9 * until && entrant.family.is_some() => f64::INFINITY,
            run => run.max_error,
        };
        Ok(Self {
            name,
            is_model: entrant.family.is_none(),
            scheme: scheme.clone(),
            at_limit: *at_limit,
            stable: entrant.is_stable_on_its_grid(),
            max_error: on_data.map_or_else(on_the_bump, |errors| errors[0]),
            nrmse,
            lead_error: if scheme.is_chaotic() { nrmse } else { None },
            band_error: metric.band().map(|band| entrant.band_error(band)),
            work: scheme.work(),
            runner: Runner::Scheme,
        })
    }

    fn integrator(&self) -> Option<&Integrator> {
        match self.runner {
            Runner::Scheme | Runner::FinerScheme => Some(self.scheme.stepping()),
            Runner::Spectral => None,
        }
    }

    /// The contender's name, with its grid if that is its own.
    pub(crate) fn name_and_grid(&self) -> String {
        match self.runner {
            Runner::Scheme => self.name.clone(),
            Runner::FinerScheme | Runner::Spectral => {
                format!("{} on {} points", self.name, self.scheme.grid().points())
            }
        }
    }

    /// The name of the integrator, for people.
    pub(crate) fn integrator_label(&self) -> String {
        self.integrator().map_or(EXPONENTIAL.into(), Integrator::label)
    }

    /// How many points each value of the right-hand side depends on.
    pub(crate) fn width(&self) -> usize {
        self.integrator().map_or(self.scheme.grid().points(), |_| self.scheme.width())
    }

    /// The error at each frame of a reference that the contender's steps land on.
    pub(crate) fn frames(&self, reference: &Recording) -> Result<Vec<FrameError>> {
        match self.runner {
            Runner::Scheme => Ok(Run::against(&self.scheme, reference)?.frames),
            Runner::FinerScheme | Runner::Spectral => {
                self.runner.forecaster(&self.scheme, |it| it.frames(reference))
            }
        }
    }

    /// The error that ranks the scheme: `band_error`, or else `nrmse`, or else `max_error`.
    pub fn error(&self) -> f64 {
        self.band_error.or(self.nrmse).unwrap_or(self.max_error)
    }
}

/// The largest error and the nRMSE: of a run through the data, or for a chaotic equation at the lead time.
fn errors_on(scheme: &Scheme, data: &Recording) -> Result<[f64; 2]> {
    if !scheme.is_chaotic() {
        return Run::against(scheme, data).map(|run| [run.max_error, run.nrmse]);
    }
    RunPlan::new(scheme, Source::Reference(data), Some(scheme.dt()))?;
    let attractor = Attractor::of(data, scheme)?;
    Ok(attractor
        .lead_of(scheme, attractor.headline(scheme))
        .map_or([f64::NAN; 2], |lead| [lead.max_error, lead.error]))
}
