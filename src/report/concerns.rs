//! What a user should know before relying on a model, each said only when it applies.

use std::f64::consts::TAU;

use super::summary::Summary;
use crate::advice::{Advice, Cause, Remedy};
use crate::evaluate::{Accuracy, Evaluation};
use crate::model::{DataError, Method, Model};
use crate::optim::Stop;
use crate::problem::Series;
use crate::stability::{Certificate, is_bounded, leans_on_tolerance, peak_radius};

pub(super) fn concerns(summary: &Summary) -> Vec<Advice> {
    let Summary { model, stability, .. } = summary;
    let mut advice = Vec::from_iter(instability(summary));
    advice
        .extend(leans_on_tolerance(model.scheme(), stability).then_some(Advice::LeansOnTolerance));
    if stability.stable {
        advice.extend(
            [poor_fit(model), large_band_error(summary), large_error(summary)]
                .into_iter()
                .flatten(),
        );
        if model.training().is_some() {
            advice
                .extend(narrow_margin(summary).into_iter().chain(better_centred_stencil(summary)));
        }
    }
    advice
}

/// A model for the fronts of a nonlinear file was never meant for the bump.
fn is_told_by_the_bump(model: &Model) -> bool {
    model.scheme().equation().is_linear() || !is_from_file(model)
}

fn is_from_file(model: &Model) -> bool {
    model.setting::<String>("data").as_deref() == Some("file")
}

fn instability(Summary { model, stability, step_limits, .. }: &Summary) -> Option<Advice> {
    let remedy = match model.training().map(|training| training.method) {
        Some(Method::Paper) => Remedy::StableMethod,
        _ if step_limits.stable_dt.is_none() => Remedy::OtherIntegrator,
        _ => Remedy::SmallerStep,
    };
    Some(match stability.certificate {
        Certificate::Proved | Certificate::Linearised => return None,
        _ if !stability.stable => Advice::Unstable { remedy },
        Certificate::Grows { wavenumber, .. } => {
            Advice::NotCertified { wavelength: Some(TAU / wavenumber), remedy }
        }
        _ => Advice::NotCertified { wavelength: None, remedy },
    })
}

fn poor_fit(model: &Model) -> Option<Advice> {
    let DataError { max_error: error, signal, .. } = model.training()?.data_error?;
    (error > 0.1 * signal).then_some(Advice::PoorFit { error, signal })
}

fn large_band_error(summary: &Summary) -> Option<Advice> {
    let error = summary.band?.error;
    (error > 0.25).then_some(Advice::LargeBandError { error })
}

fn large_error(summary: &Summary) -> Option<Advice> {
    let Summary { model, evaluation, .. } = summary;
    let (scheme, error) = (model.scheme(), evaluation.max_error);
    if !is_told_by_the_bump(model) || error.is_nan() || error <= 0.1 * Series::BUMP_HEIGHT {
        return None;
    }
    let (cfl, reach, speed) = (scheme.cfl(), scheme.reach(), Accuracy::of(scheme).effective_speed);
    // A shift of a fiftieth of the period is enough for such an error.
    let drift = (speed - scheme.equation().speed()).abs() * evaluation.until;
    let cause = match scheme.equation().is_linear() && drift > 0.02 * scheme.grid().period() {
        _ if cfl > reach as f64 => Some(Cause::Outruns { cfl, reach }),
        drifts => drifts.then_some(Cause::Drifts { speed }),
    };
    let drifts = matches!(cause, Some(Cause::Drifts { .. }));
    let remedy = match model.training().map(|training| training.stop) {
        Some(Stop::MaxIterations) => Remedy::MoreIterations,
        Some(Stop::Cancelled) => Remedy::Finishing,
        None if drifts => Remedy::OtherWeights,
        _ if drifts && is_from_file(model) => Remedy::SettingsOfData,
        _ if model.band().is_some() && cfl <= reach as f64 => Remedy::LongerWaves,
        _ if model.setting("exact_degree").is_some_and(|degree: usize| degree > 2) => {
            Remedy::LowerDegree
        }
        _ if model.setting("decay").is_some_and(|decay: f64| decay < 2.0) => Remedy::SmootherCases,
        _ => Remedy::MoreWork,
    };
    Some(Advice::LargeError { error, cause, remedy })
}

fn narrow_margin(Summary { model, step_limits, .. }: &Summary) -> Option<Advice> {
    let (scheme, has_range) = (model.scheme(), model.scheme().speed_range().is_some());
    let least_dt = step_limits.stable_dt.map(|[least, _]| least).filter(|&least| least > 0.0);
    let at_speed = [1.01, 0.99].into_iter().filter(|_| !has_range).find_map(|factor| {
        let radius = peak_radius(&scheme.at_speed(factor * scheme.equation().speed()).ok()?);
        (!is_bounded(radius)).then_some([factor, radius])
    });
    (at_speed.is_some() || least_dt.is_some()).then_some(Advice::NarrowMargin {
        at_speed,
        least_dt,
        has_range,
    })
}

fn better_centred_stencil(summary: &Summary) -> Option<Advice> {
    let scheme = summary.model.scheme();
    let rival = scheme.centred_rival(scheme.width() - 1).ok()?;
    if summary.band.is_some()
        || !is_told_by_the_bump(&summary.model)
        || !is_bounded(peak_radius(&rival))
    {
        return None;
    }
    let (centred, model) = (Evaluation::of(&rival).max_error, summary.evaluation.max_error);
    (centred < 0.5 * model && model > 1e-12).then_some(Advice::CentredIsBetter { centred, model })
}
