//! What a user should know before relying on a model, each said only when it applies.

use std::f64::consts::TAU;

use super::summary::Summary;
use crate::core::{
    Advice, Cause, Certificate, Integrator, Method, Notes, Remedy, Short, Stop, max_norm,
};
use crate::stencil::boundaries::add_boundary_concerns;
use crate::stencil::chaos::Chaos;
use crate::stencil::evaluate::{Accuracy, TestProblem};
use crate::stencil::model::Model;
use crate::stencil::problem::BUMP_HEIGHT;
use crate::stencil::stability::{leans_on_tolerance, outgrows_its_grid, stable_steps};

pub(super) fn add_concerns(summary: &Summary, notes: &mut Notes) {
    let Summary { model, stability, .. } = summary;
    notes.extend(nonzero_sums(model));
    notes.extend(instability(summary));
    notes.extend(leans_on_tolerance(model.scheme(), stability).then_some(Advice::LeansOnTolerance));
    if !stability.stable {
        return;
    }
    notes.extend(
        outgrows_its_grid(model.scheme(), stability).then_some(Advice::OutgrowsTheEquation),
    );
    if model.scheme().is_chaotic() {
        return notes.extend(summary.chaos.as_ref().and_then(lost_in_chaos));
    }
    let on_data = model.training().and_then(|training| training.data_error);
    notes.extend(on_data.and_then(|it| notes.poor_fit(it.max_error, it.signal)));
    if TestProblem::of(model.scheme()) == TestProblem::Pulse {
        return add_boundary_concerns(model, stability, &summary.evaluation, notes);
    }
    if notes.has_blamed_the_data() {
        return;
    }
    notes.extend(large_band_error(summary).into_iter().chain(large_error(summary)));
}

/// Warns if the long run is far from the truth's size, or the forecast is poor.
pub(super) fn lost_in_chaos(chaos: &Chaos) -> Option<Advice> {
    let (error, rms_ratio) =
        (chaos.headline().map_or(f64::NAN, |lead| lead.error), chaos.run.rms / chaos.truth.rms);
    let is_typical =
        (0.7..1.4).contains(&rms_ratio) && chaos.run.max_size < 2.0 * chaos.truth.max_size;
    (error > 0.4 || (!is_typical && chaos.is_long))
        .then_some(Advice::LostInChaos { error, rms_ratio })
}

/// Warns of given stencils that do not sum to 0. The paper's method leaves the sums free on purpose.
fn nonzero_sums(model: &Model) -> impl Iterator<Item = Advice> {
    let stencils = model.scheme().stencils().zip(model.scheme().fastest().step_scales());
    stencils.filter(|it| it.1 != 0.0 && model.training().is_none()).filter_map(
        |((term, weights), _)| {
            let (sum, size) = (weights.iter().sum::<f64>(), max_norm(weights.iter().copied()));
            (sum.abs() > 1e-11 * size).then_some(Advice::NonzeroSum { stencil: term.stencil, sum })
        },
    )
}

/// A model for the fronts of a nonlinear file was never meant for the bump.
fn is_judged_on_the_bump(model: &Model) -> bool {
    model.scheme().equation().is_linear() || !is_from_file(model)
}

fn is_from_file(model: &Model) -> bool {
    model.setting::<String>("data").as_deref() == Some("file")
}

fn instability(Summary { model, stability, stable_dt, .. }: &Summary) -> Option<Advice> {
    let remedy = match model.training().map(|training| training.method) {
        Some(Method::Paper) if model.scheme().fastest().cfl() > model.scheme().reach() as f64 => {
            Remedy::ShorterStep
        }
        Some(Method::Paper) => Remedy::StableMethod,
        _ if stable_dt.is_some() => Remedy::SmallerStep,
        _ if nonzero_sums(model).next().is_some() => Remedy::ZeroSum,
        _ if stable_steps(&model.scheme().with_integrator(Integrator::RK4), &[]).is_some() => {
            Remedy::OtherIntegrator
        }
        _ => Remedy::OtherWeights,
    };
    Some(match stability.certificate {
        Certificate::Proved | Certificate::Linearised | Certificate::Checked => return None,
        _ if !stability.stable => Advice::Unstable { remedy },
        Certificate::Grows { wavenumber, .. } => {
            Advice::NotCertified { wavelength: Some(TAU / wavenumber), remedy }
        }
        _ => Advice::NotCertified { wavelength: None, remedy },
    })
}

fn large_band_error(summary: &Summary) -> Option<Advice> {
    let error = summary.band?.error;
    (error > 0.25).then_some(Advice::LargeBandError { error })
}

fn large_error(summary: &Summary) -> Option<Advice> {
    let Summary { model, evaluation, .. } = summary;
    let (scheme, error) = (model.scheme(), evaluation.max_error);
    if !is_judged_on_the_bump(model) || error.is_nan() || error <= 0.1 * BUMP_HEIGHT {
        return None;
    }
    let Accuracy { effective_speed: speed, effective_diffusivity, .. } = Accuracy::of(scheme);
    if scheme.has_user_weights() {
        let [error, speed, diffusivity] = [error, speed, effective_diffusivity].map(Short);
        return Some(Advice::Note(format!(
            "the error of {error} on the test profile is against the model's stated equation, which your loss need not follow; \
             long waves now have the speed {speed} and the diffusivity {diffusivity}"
        )));
    }
    let (cfl, reach) = (scheme.cfl(), scheme.reach());
    // A shift of a fiftieth of the period is enough for such an error.
    let drift = (speed - scheme.equation().speed()).abs() * evaluation.until;
    let outruns = cfl > reach as f64;
    let drifts = !outruns && scheme.equation().is_linear() && drift > 0.02 * scheme.grid().period();
    let cause = if outruns {
        Some(Cause::Outruns { cfl, reach })
    } else {
        drifts.then_some(Cause::Drifts { speed })
    };
    let remedy = match model.training().map(|training| training.stop) {
        Some(Stop::MaxIterations) => Remedy::MoreIterations,
        Some(Stop::Cancelled | Stop::TimeLimit) => Remedy::Finishing,
        None if drifts => Remedy::OtherWeights,
        _ if drifts && is_from_file(model) => Remedy::SettingsOfData,
        _ if model.band().is_some() && cfl <= reach as f64 => Remedy::LongerWaves,
        _ if model.setting("exact_degree").is_some_and(|degree: usize| degree > 2) => {
            Remedy::LowerDegree
        }
        _ if model.setting("decay").is_some_and(|decay: f64| decay < 2.0) => Remedy::SmootherCases,
        _ if cfl > 1.0 => Remedy::ShorterStep,
        _ => Remedy::MoreWork,
    };
    let advice = Advice::LargeError { error, cause, remedy };
    // A model of a band was never asked to follow the bump.
    Some(if remedy == Remedy::LongerWaves { Advice::Note(advice.to_string()) } else { advice })
}
