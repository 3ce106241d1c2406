//! The verdict on a model that `train`, `new` and `inspect` all print.

use super::describe::{describe, proof, steps, verdict};
use crate::core::{Advice, BandError, Between, Page, Short, inwards, join, radius};
use crate::driver::{Report, describe_training};
use crate::stencil::evaluate::{PULSE_POINTS, TestProblem};
use crate::stencil::problem::BUMP_HEIGHT;
use crate::stencil::report::Summary;
use crate::stencil::{boundaries, chaos};

impl Report for Summary {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let mut report = summarise(self);
        self.data.iter().for_each(|data| report.row("data", data));
        report.text
    }
}

pub(super) fn summarise(summary: &Summary) -> Page {
    let Summary { model, stability, evaluation, stable_dt, band, .. } = summary;
    let scheme = model.scheme();
    let (problem, test) = (TestProblem::of(scheme), TestProblem::of(scheme).name());
    let error = match evaluation.max_error {
        error if error.is_finite() => format!("error on the test {test} reaches {}", Short(error)),
        error if error.is_nan() => format!("error on the test {test} is unknown, with no truth"),
        _ => format!("error on the test {test} overflows"),
    };
    let mut error = format!("{error} by t = {}", Short(evaluation.until));
    if scheme.speed_range().is_some() && scheme.equation().is_linear() {
        error += &format!(", at speed {}", Short(scheme.equation().speed()));
    }
    if let Some(BandError { points_per_wavelength, error: size }) = band {
        let band = Between(*points_per_wavelength);
        let speeds = if scheme.speed_range().is_some() { ", at the worst speed" } else { "" };
        error = format!(
            "band error is {} for each wavelength travelled, at {band} points per wavelength{speeds}",
            Short(*size)
        );
    }
    if let (Some(on_data), None) = (model.training().and_then(|it| it.data_error), band) {
        let part = if on_data.held_out { "held-out data" } else { "data that it was trained on" };
        let (size, signal) = (Short(on_data.max_error), Short(on_data.signal));
        error = if on_data.max_error.is_finite() {
            format!("error on the {part} reaches {size}, on a signal of {signal}")
        } else {
            format!("error on the {part} overflows")
        };
    }
    let error = summary.chaos.as_ref().map_or(error, chaos::headline);
    let mut report = Page::new(format!("{}; its {error}.", verdict(stability)));
    describe(scheme, &mut report);
    match stability.ends {
        Some(of_ends) => {
            boundaries::add_boundary_stability(scheme, stability, of_ends, &mut report)
        }
        None => add_stability(summary, &mut report),
    }
    if stability.allowed_growth > 1.0 {
        report.row(
            "allowed growth",
            format!(
                "a factor of {} a step, since the equation itself grows",
                radius(stability.allowed_growth)
            ),
        );
    }
    let (largest, last) = (Short(evaluation.max_error), Short(evaluation.final_error));
    match problem {
        TestProblem::Bump => {
            report.row("stable dt", steps(*stable_dt));
            if let Some(speeds) = summary.stable_speeds {
                report.row("stable speeds", join(inwards(speeds), " to "));
            }
            let height = Short(BUMP_HEIGHT);
            report.row(
                "test bump",
                format!("a smooth profile of height {height}, which no training sees"),
            );
            report.row("bump error", format!("{largest} at most, {last} at the end"));
        }
        TestProblem::Pulse => {
            report.row("stable dt", steps(*stable_dt) + ", on a long line too");
            let shorter = format!(", run on {PULSE_POINTS} points at this spacing");
            let place = if scheme.grid().points() > PULSE_POINTS { &shorter } else { "" };
            report.row(
                "test pulse",
                format!("a smooth pulse of height 1, which no training sees{place}"),
            );
            report.row("pulse error", format!("{largest} at most"));
        }
    }
    summary.chaos.iter().for_each(|it| chaos::add_forecasts(it, &mut report));
    if let Some(training) = model.training() {
        describe_training(training, scheme.is_chaotic(), &mut report);
    }
    report
}

fn add_stability(Summary { model, stability, .. }: &Summary, report: &mut Page) {
    report.row(
        if model.scheme().equation().is_linear() { "proof" } else { "linear check" },
        proof(stability, model.scheme().equation().has_higher_terms()),
    );
    report.row(
        "spectral radius",
        format!(
            "{} on the grid, {} over all wavenumbers",
            radius(stability.grid_radius),
            radius(stability.radius)
        ),
    );
}
