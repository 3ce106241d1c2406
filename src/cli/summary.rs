//! The verdict on a model that `train`, `new` and `inspect` all give.

use serde_json::json;

use super::describe::{describe, proof, radius, verdict};
use super::report::Report;
use crate::data::Band;
use crate::error::Result;
use crate::evaluate::{Evaluation, band_error};
use crate::model::{HoldoutError, Model, Training, UnseenError};
use crate::optim::Stop;
use crate::problem::Series;
use crate::stability::{Stability, stable_steps};
use crate::text::{Between, Short, join};

pub(super) struct Summary<'a> {
    pub model: &'a Model,
    pub stability: Stability,
    pub evaluation: Evaluation,
    pub stable_steps: Option<[f64; 2]>,
    /// A band, and the error across it.
    pub band: Option<(Band, f64)>,
}

impl<'a> Summary<'a> {
    pub(super) fn of(model: &'a Model, band: Option<Between>) -> Result<Self> {
        Ok(Self {
            band: band_of(model, band)?.map(|band| (band, band_error(model.scheme(), band))),
            model,
            stability: Stability::of(model.scheme()),
            evaluation: Evaluation::of(model.scheme()),
            stable_steps: stable_steps(model.scheme()),
        })
    }

    pub(super) fn report(&self) -> Report {
        let Self { model, stability, evaluation, stable_steps, band } = self;
        let scheme = model.scheme();
        let mut json = json!({
            "equation": scheme.equation(),
            "grid": scheme.grid(),
            "integrator": scheme.integrator().to_string(),
            "dt": scheme.dt(),
            "cfl": scheme.cfl(),
            "speed_range": scheme.speed_range(),
            "symmetric": scheme.is_symmetric(),
            "w1": scheme.w1(),
            "w2": scheme.w2(),
            "alpha": scheme.integrator().alpha(),
            "stability": stability,
            "stable_dt": stable_steps,
            "evaluation": evaluation,
            "training": model.training(),
        });
        let error = match evaluation.max_error {
            error if error.is_finite() => format!("error on the bump reaches {}", Short(error)),
            error if error.is_nan() => "error on the bump is unknown, with no truth".into(),
            _ => "error on the bump overflows".into(),
        };
        let mut error = format!("{error} by t = {}", Short(evaluation.until));
        if scheme.speed_range().is_some() && scheme.equation().is_linear() {
            error += &format!(", at speed {}", Short(scheme.equation().speed()));
        }
        if let Some((band, size)) = band {
            json["evaluation"]["points_per_wavelength"] = json!(band);
            json["evaluation"]["band_error"] = json!(size);
            let speeds = if scheme.speed_range().is_some() { ", at the worst speed" } else { "" };
            error = format!(
                "band error is {} a wavelength travelled, at {band} points per wavelength{speeds}",
                Short(*size)
            );
        }
        let mut report = Report::new(format!("{}; its {error}.", verdict(stability)), json);
        describe(scheme, &mut report);
        report.row(
            if scheme.equation().is_linear() { "proof" } else { "linear check" },
            proof(stability),
        );
        report.row(
            "radius",
            format!(
                "{} on the grid, {} over all wavenumbers",
                radius(stability.grid_radius),
                radius(stability.radius)
            ),
        );
        report.row(
            "stable dt",
            stable_steps.map_or("none".into(), |[least, most]| {
                format!("{} to {}", Short(least), Short(most))
            }),
        );
        let (final_error, signal) = (Short(evaluation.final_error), Short(Series::BUMP_HEIGHT));
        report.row(
            "bump error",
            format!(
                "{} at most, {final_error} at the end, on a signal of {signal}",
                Short(evaluation.max_error)
            ),
        );
        if let Some(training) = model.training() {
            describe_training(training, &mut report);
        }
        report
    }
}

/// The band that was asked for, or else the one that the model was trained on.
pub(super) fn band_of(model: &Model, asked: Option<Between>) -> Result<Option<Band>> {
    match asked {
        Some(Between(ends)) => Band::new(ends).map(Some),
        None => Ok(model.band()),
    }
}

fn describe_training(training: &Training, report: &mut Report) {
    if let Some(HoldoutError { max_error, nrmse }) = training.holdout_error {
        report
            .row("held-out error", format!("{} at most, nRMSE {}", Short(max_error), Short(nrmse)));
    }
    if let Some(UnseenError { relative, until }) = training.unseen_error {
        let error = format!("{} of the signal up to t = {}", Short(relative), Short(until));
        report.row("unseen error", error);
    }
    let Training { method, iterations, evaluations, .. } = training;
    let stop = match training.stop {
        Stop::Converged => "converged",
        Stop::MaxIterations => "reached --max-iterations",
        Stop::LineSearchFailed => "the line search found no lower loss",
    };
    report.row("training", format!("{method} method, loss {}", Short(training.loss)));
    report.row(
        "stopped",
        format!("{stop}, after {iterations} iterations and {evaluations} evaluations"),
    );
    let shown = |value: &serde_json::Value| value.to_string().replace('"', "");
    let settings = training
        .settings
        .iter()
        .map(|(key, value)| format!("{} {}", key.escape_debug(), shown(value)));
    report.row("settings", join(settings, ", "));
}
