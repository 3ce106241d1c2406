//! What one experiment found: the measures of its model, as a journal stores them.

use serde::{Deserialize, Serialize};

#[cfg(feature = "cli")]
use super::design::Design;
use crate::core::{HoldoutError, Stop, Training};
use crate::flux::report::FluxSummary;
use crate::settings::Settings;
use crate::stencil::chaos::Chaos;
use crate::stencil::evaluate::{Given, TestProblem, Trace, band_error, final_error, pulse_test};
use crate::stencil::problem::{Equation, Grid, Series};
use crate::stencil::scheme::Scheme;
#[cfg(feature = "cli")]
use crate::stencil::setup::Step;
use crate::stencil::stability::{Stability, grid_radius, is_stable};
use crate::stencil::train::Trained;
use crate::wave::report::WaveSummary;

/// What an experiment found, or why it failed.
pub(super) type RowResult = std::result::Result<Finding, String>;

/// What an experiment found. JSON has no infinity, so a loss, radius or final error that overflowed is `None`.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Finding {
    /// The grid and the speeds are all that a data file decides, so a study can be drawn without
    /// that file. A flux has neither a grid nor a dt.
    pub grid: Option<Grid>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    speed_range: Option<[f64; 2]>,
    /// The equation, where it was fitted to a file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub equation: Option<Equation>,
    pub dt: Option<f64>,
    pub loss: Option<f64>,
    pub iterations: usize,
    pub evaluations: usize,
    pub stop: Stop,
    pub grid_radius: Option<f64>,
    pub stable: bool,
    pub final_error: Option<f64>,
    /// The error across the band, for a scheme that was trained on one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub band_error: Option<f64>,
    pub w1: Vec<f64>,
    pub w2: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub w3: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub w4: Vec<f64>,
    /// For a chaotic equation, the relative error at the lead time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lead_error: Option<f64>,
    /// The integrator's α, which is empty for a Runge-Kutta method.
    pub alpha: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub holdout_error: Option<HoldoutError>,
    /// The weights of a flux or a wave scheme, or the left boundary closure and then the right, row by row.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub disc_error: Option<f64>,
    /// With boundaries, the largest error on the pulse.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pulse_error: Option<f64>,
    /// A wave scheme's misfit on plane waves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub misfit: Option<f64>,
}

impl Finding {
    /// Measures a trained model, or takes the measures from `earlier` if its weights are the same.
    pub(super) fn of(
        (model, proof): &Trained,
        earlier: Option<&Self>,
        measure_chaos: impl FnOnce(&Scheme) -> Option<Chaos>,
    ) -> Self {
        let (scheme, training) = (model.scheme(), model.training().expect("the model was trained"));
        let alpha = scheme.stepping().alpha().unwrap_or_default();
        let higher = [scheme.w3(), scheme.w4()].map(Option::unwrap_or_default);
        let chaos = scheme.is_chaotic().then(|| measure_chaos(scheme)).flatten();
        let finite = |value: f64| value.is_finite().then_some(value);
        let on_pulse = (TestProblem::of(scheme) == TestProblem::Pulse).then(|| {
            let (short, pulse) = pulse_test(scheme);
            Trace::of_pulse(&short, pulse, Given::History)
        });
        let (grid_radius, stable, final_error) = match earlier {
            _ if let Some(on_pulse) = &on_pulse => {
                let stability = Stability::reusing(scheme, proof.as_ref());
                (finite(stability.grid_radius), stability.stable, finite(on_pulse.final_error()))
            }
            Some(same)
                if same.w1 == scheme.w1()
                    && same.w2 == scheme.w2()
                    && [&same.w3[..], &same.w4] == higher
                    && same.alpha == alpha
                    && same.dt == Some(scheme.dt()) =>
            {
                (same.grid_radius, same.stable, same.final_error)
            }
            _ => {
                let radius = grid_radius(scheme);
                let error = final_error(
                    scheme,
                    Series::bump(),
                    TestProblem::horizon(scheme),
                    Given::History,
                );
                (finite(radius), is_stable(scheme, radius), finite(error))
            }
        };
        Self {
            grid: Some(*scheme.grid()),
            speed_range: scheme.speed_range(),
            equation: model.setting::<bool>("fit").map(|_| *scheme.equation()),
            dt: Some(scheme.dt()),
            loss: finite(training.loss),
            iterations: training.iterations,
            evaluations: training.evaluations,
            stop: training.stop,
            grid_radius,
            stable,
            final_error,
            band_error: model.band().map(|band| band_error(scheme, band).min(f64::MAX)),
            w1: scheme.w1().into(),
            w2: scheme.w2().into(),
            w3: higher[0].into(),
            w4: higher[1].into(),
            lead_error: chaos.and_then(|it| Some(it.headline()?.error.min(f64::MAX))),
            alpha: alpha.into(),
            holdout_error: training.holdout_error,
            weights: scheme.sides().flat_map(|(.., rows)| rows.concat()).collect(),
            disc_error: None,
            pulse_error: on_pulse.and_then(|it| finite(it.max_error())),
            misfit: None,
        }
    }

    pub(super) fn of_flux(settings: &Settings) -> crate::Result<Self> {
        let FluxSummary { flux, stability, band, final_error, disc_error, .. } =
            settings.train_flux()?;
        Ok(Self {
            final_error: Some(final_error),
            band_error: band.map(|band| band.error),
            disc_error: Some(disc_error),
            ..Self::without_grid(
                flux.training(),
                flux.rule.values().into(),
                stability.radius,
                stability.stable,
            )
        })
    }

    pub(super) fn of_wave(settings: &Settings) -> crate::Result<Self> {
        let WaveSummary { wave, stability, misfit, .. } = settings.train_wave()?;
        let found = Self::without_grid(
            wave.training(),
            wave.scheme.weights(),
            stability.radius,
            stability.stable,
        );
        Ok(Self { final_error: Some(misfit), misfit: Some(misfit), ..found })
    }

    /// The part of a finding that fluxes and wave schemes share. They have no grid and no step of their own.
    fn without_grid(
        training: Option<&Training>,
        weights: Vec<f64>,
        radius: f64,
        stable: bool,
    ) -> Self {
        let training = training.expect("the model was trained");
        Self {
            grid: None,
            speed_range: None,
            equation: None,
            dt: None,
            loss: Some(training.loss),
            iterations: training.iterations,
            evaluations: training.evaluations,
            stop: training.stop,
            grid_radius: Some(radius),
            stable,
            final_error: None,
            band_error: None,
            w1: Vec::new(),
            w2: Vec::new(),
            w3: Vec::new(),
            w4: Vec::new(),
            lead_error: None,
            alpha: Vec::new(),
            holdout_error: None,
            weights,
            disc_error: None,
            pulse_error: None,
            misfit: None,
        }
    }

    /// The scheme that was found in this row of the grid.
    #[cfg(feature = "cli")]
    pub(super) fn scheme(&self, grid: &Design, row: usize) -> crate::Result<Scheme> {
        let Some((line, dt)) = self.grid.filter(|grid| grid.ends().is_none()).zip(self.dt) else {
            let reason = "draws stencils on a periodic line, and this is a study of fluxes, waves or ends; use the figure share";
            return Err(crate::Error::invalid("figure", "panels", reason));
        };
        let mut setup = grid.settings(row).plain_setup();
        (setup.points, setup.period) = (line.points(), line.period());
        (setup.speed_range, setup.step) = (self.speed_range, Step::Dt(dt));
        if let Some(equation) = self.equation {
            (setup.speed, setup.diffusivity) = (equation.speed(), equation.diffusivity());
            (setup.dispersivity, setup.hyperdiffusivity) =
                (equation.dispersivity(), equation.hyperdiffusivity());
            setup.nonlinearity = equation.nonlinearity();
        }
        setup.integrator = match grid.settings(row).integrator {
            _ if !self.alpha.is_empty() => crate::Integrator::multistep(&self.alpha)?,
            named => named.unwrap_or(crate::Integrator::RK4),
        };
        let weights = [&self.w1[..], &self.w2, &self.w3, &self.w4].concat();
        setup.width = self.w1.len();
        setup.classical(crate::Classical::CenteredOrder(2))?.with_weights(&weights)
    }
}
