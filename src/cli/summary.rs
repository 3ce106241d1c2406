//! The verdict on a model that `train`, `new` and `inspect` all give.

use serde_json::json;

use super::report::Report;
use crate::error::Result;
use crate::evaluate::Evaluation;
use crate::model::{Model, Training};
use crate::optim::Stop;
use crate::scheme::Scheme;
use crate::stability::{Certificate, Stability, stable_steps};
use crate::text::{Short, join};

pub(super) struct Summary<'a> {
    pub model: &'a Model,
    pub stability: Stability,
    pub evaluation: Evaluation,
    pub stable_steps: Option<[f64; 2]>,
}

impl<'a> Summary<'a> {
    pub(super) fn of(model: &'a Model) -> Result<Self> {
        Ok(Self {
            model,
            stability: Stability::of(model.scheme()),
            evaluation: Evaluation::of(model.scheme())?,
            stable_steps: stable_steps(model.scheme()),
        })
    }

    pub(super) fn report(&self) -> Report {
        let Self { model, stability, evaluation, stable_steps } = self;
        let scheme = model.scheme();
        let json = json!({
            "equation": scheme.equation(),
            "grid": scheme.grid(),
            "integrator": scheme.integrator().to_string(),
            "dt": scheme.dt(),
            "cfl": scheme.cfl(),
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
            _ => "error on the bump overflows".into(),
        };
        let verdict =
            format!("{}; its {error} by t = {}.", verdict(stability), Short(evaluation.until));
        let mut report = Report::new(verdict, json);
        describe(scheme, &mut report);
        report.row("proof", proof(stability.certificate));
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
        let (final_error, signal) = (Short(evaluation.final_error), Short(Evaluation::SIGNAL));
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

pub(super) fn verdict(stability: &Stability) -> String {
    match stability.certificate {
        Certificate::Proved => "Certified stable".into(),
        _ if stability.stable => "Stable on this grid, but NOT certified".into(),
        _ => format!(
            "UNSTABLE: a mode grows by {}% a step",
            Short(100.0 * (stability.grid_radius - 1.0))
        ),
    }
}

fn proof(certificate: Certificate) -> String {
    let wave = |theta: f64| {
        format!(
            "wavenumber θ = {} ({} cells a wave)",
            Short(theta),
            Short(std::f64::consts::TAU / theta)
        )
    };
    match certificate {
        Certificate::Proved => {
            "no wave grows over 1e-12 a step, at this c dt/h and ν dt/h² on any grid".into()
        }
        Certificate::Grows { wavenumber, growth } => {
            format!("fails: {} grows by a factor of {} a step", wave(wavenumber), radius(growth))
        }
        Certificate::RepeatedRoot { wavenumber } => format!(
            "fails: a repeated root on the unit circle makes {} grow linearly",
            wave(wavenumber)
        ),
        Certificate::Undecided => "ran out of its budget".into(),
    }
}

/// A radius by its distance from 1, which is what matters and what few digits would hide.
fn radius(radius: f64) -> String {
    match radius - 1.0 {
        0.0 => "1".into(),
        excess if excess.abs() < 0.01 => {
            format!("1 {} {}", if excess > 0.0 { '+' } else { '−' }, Short(excess.abs()))
        }
        _ => Short(radius).to_string(),
    }
}

pub(super) fn describe(scheme: &Scheme, report: &mut Report) {
    let (equation, grid) = (scheme.equation(), scheme.grid());
    report.row(
        "equation",
        format!("speed {}, diffusivity {}", Short(equation.speed()), Short(equation.diffusivity())),
    );
    report.row("grid", format!("{} points, period {}", grid.points(), Short(grid.period())));
    let (width, integrator) = (scheme.width(), scheme.integrator());
    report.row(
        "scheme",
        format!(
            "width {width}, {integrator}, dt {} (CFL {})",
            Short(scheme.dt()),
            Short(scheme.cfl())
        ),
    );
}

fn describe_training(training: &Training, report: &mut Report) {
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
