//! Models beside the classical schemes that someone would otherwise use.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::classical::{Entrant, baselines};
use super::finer::{Runner, finer_contenders};
use crate::core::{Band, Integrator, Result};
use crate::stencil::cases::Recording;
use crate::stencil::chaos::Attractor;
use crate::stencil::evaluate::{
    Evaluation, FrameError, Given, Run, RunPlan, Source, TestProblem, final_error,
};
use crate::stencil::problem::Series;
use crate::stencil::scheme::Scheme;

/// The name of the spectral solver's integrator, an exponential Runge-Kutta method of order 4.
const EXPONENTIAL: &str = "exponential-rk4";

/// What the schemes are ranked by.
#[derive(Clone, Copy)]
pub(crate) enum ErrorMetric<'a> {
    Bump,
    Band(Band),
    Reference(&'a Recording),
}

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
    fn of(name: String, entrant: &Entrant, metric: ErrorMetric, until: f64) -> Result<Self> {
        let Entrant { scheme, at_limit, .. } = entrant;
        let on_data = metric.reference().map(|data| errors_on(scheme, data)).transpose()?;
        Ok(Self {
            name,
            is_model: entrant.family.is_none(),
            scheme: scheme.clone(),
            at_limit: *at_limit,
            stable: entrant.is_stable_on_its_grid(),
            max_error: on_data
                .map_or_else(|| Evaluation::until(scheme, until).max_error, |errors| errors[0]),
            nrmse: on_data.map(|errors| errors[1]),
            lead_error: on_data.map(|errors| errors[1]).filter(|_| scheme.is_chaotic()),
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

impl<'a> ErrorMetric<'a> {
    pub(crate) fn of(reference: Option<&'a Recording>, band: Option<Band>) -> Self {
        reference.map_or(band.map_or(Self::Bump, Self::Band), Self::Reference)
    }

    pub(crate) fn band(self) -> Option<Band> {
        if let Self::Band(band) = self { Some(band) } else { None }
    }

    pub(crate) fn reference(self) -> Option<&'a Recording> {
        if let Self::Reference(reference) = self { Some(reference) } else { None }
    }

    /// How long the bump is run for: 0 beside a reference, since a nonlinear equation's horizon costs a whole solve.
    pub(super) fn horizon(self, scheme: &Scheme) -> f64 {
        if self.reference().is_some() { 0.0 } else { TestProblem::horizon(scheme) }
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

/// The models, and then their baselines.
pub(crate) fn contenders(
    models: &[(String, Scheme)],
    metric: ErrorMetric,
) -> Result<Vec<Contender>> {
    let until = models.first().map_or(0.0, |(_, scheme)| metric.horizon(scheme));
    let model = |(name, scheme): &(String, Scheme)| {
        Contender::of(name.clone(), &Entrant::model(scheme), metric, until)
    };
    let mut contenders = models.iter().map(model).collect::<Result<Vec<_>>>()?;
    for (_, model) in models {
        for baseline in baselines(model, metric.reference())? {
            if contenders[models.len()..].iter().all(|known| known.scheme != baseline.scheme) {
                contenders.push(Contender::of(baseline.name(), &baseline, metric, until)?);
            }
        }
        for finer in finer_contenders(model, metric, until)? {
            if !contenders.contains(&finer) {
                contenders.push(finer);
            }
        }
    }
    Ok(contenders)
}

/// A scheme, and those of its [`contenders`] that could beat it. This is far quicker than running them all.
pub(crate) fn challengers(scheme: &Scheme, metric: ErrorMetric) -> Result<Vec<Contender>> {
    let until = metric.horizon(scheme);
    let own = Contender::of(String::new(), &Entrant::model(scheme), metric, until)?;
    let is_quick = matches!(metric, ErrorMetric::Bump) && scheme.equation().is_linear();
    let may_win = |baseline: &Entrant| {
        baseline.scheme.work() <= own.work
            && !(is_quick
                && final_error(&baseline.scheme, Series::bump(), until, Given::OneFrame)
                    > own.error())
    };
    let mut baselines = baselines(scheme, metric.reference())?;
    baselines.retain(|it| may_win(it) && it.is_stable_on_its_grid());
    let others = baselines.iter().filter_map(|it| Contender::of(it.name(), it, metric, until).ok());
    Ok([own].into_iter().chain(others).chain(finer_contenders(scheme, metric, until)?).collect())
}
