//! The one place that says why data does not suit a scheme.
//!
//! One fault spoils the signs of those after it: walls bias a fit, and a wrong speed makes frames
//! look far apart. So the causes are tried in that order, and only the first is given.

use super::fit::Findings;
use super::recording::Recording;
use super::survey::Survey;
use crate::core::{Diagnosis, Integrator, Notes, Result};
use crate::data::Trajectories;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::largest_stable_step;

/// An equation accounts for data if it leaves less than this share of the squared changes.
const EXPLAINED: f64 = 0.02;

/// Gives `notes` the likeliest cause of a poor fit, if it sees any. `may_substep` is whether the
/// caller could still choose a smaller step.
pub(crate) fn diagnose(
    recording: &Recording,
    scheme: &Scheme,
    may_substep: bool,
    notes: &mut Notes,
) -> Result<()> {
    if let Some(cause) = likeliest(recording, scheme, may_substep)? {
        notes.diagnose(cause);
    }
    let gap = recording.frame_dt().unwrap_or(scheme.dt());
    if may_substep
        && !notes.has_diagnosis()
        && let Some(steps) = centred_steps(scheme, gap)
        && steps * scheme.dt() > 1.001 * gap
    {
        notes.note(format!(
            "centred differences of this width need `substeps = {steps}`; a learned stencil \
             needs about a third as many, and is more accurate with more"
        ));
    }
    Ok(())
}

fn likeliest(
    recording: &Recording,
    scheme: &Scheme,
    may_substep: bool,
) -> Result<Option<Diagnosis>> {
    let (survey, data) = (recording.survey(), recording.trajectories());
    let gap = recording.frame_dt().unwrap_or(scheme.dt());
    let too_far = || if may_substep { far_apart(scheme, gap) } else { None };
    if data.has_ends {
        let blank = survey.first_blank.map(|[case, frame]| Diagnosis::CutShort { case, frame });
        return Ok(blank.or_else(too_far).or(Some(Diagnosis::OtherEnds)));
    }
    if recording.frames() < 2 {
        return Ok(survey.roughness.jumps_across_the_period().then_some(Diagnosis::Walls));
    }
    if let Some([case, frame]) = survey.first_blank {
        return Ok(Some(Diagnosis::CutShort { case, frame }));
    }
    let findings = Findings::of(recording, scheme)?;
    let left = |share: Option<f64>, most: f64| share.is_none_or(|share| share > most);
    let is_unexplained = left(findings.left_by_fit, EXPLAINED);
    // Frames of a nonlinear flow that are this far apart need not resemble each other, but they decay.
    let are_distant = !scheme.equation().is_linear()
        && scheme.fastest_speed().abs() * gap > 0.05 * scheme.grid().period()
        && survey.only_loses_variance();
    let are_unrelated = is_unexplained && survey.frames_are_unrelated();
    let may_be_a_plane = (data.has_y && left(findings.left_by_given, 1e-6))
        || (findings.left_by_fit > Some(EXPLAINED) && findings.missing.is_none());
    let cause = if are_unrelated && !are_distant {
        let cases_follow =
            data.cases() > 2 && !Survey::of(&across_cases(data))?.frames_are_unrelated();
        Diagnosis::UnrelatedRows { cases_follow }
    } else if left(findings.left_by_given, 1e-6) && has_walls(survey, scheme) {
        Diagnosis::Walls
    } else if may_be_a_plane && cases_are_lines(data)? {
        Diagnosis::SecondAxis
    } else if findings.missing.is_some() {
        Diagnosis::MissingTerm { order: findings.missing }
    } else if (findings.left_by_fit > Some(0.05) || survey.change_of_mean() > 0.05)
        && survey.changes_smoothly()
        && survey.front().is_none()
    {
        Diagnosis::MissingTerm { order: None }
    } else if !findings.disputed.is_empty() {
        Diagnosis::OtherCoefficients { coefficients: findings.disputed }
    } else {
        let front = survey.front().map(|jump| Diagnosis::UnresolvedFront { jump });
        return Ok(too_far().or(front));
    };
    Ok(Some(cause))
}

/// Whether the data has walls. A shock between the last point and the first is no wall: the
/// nonlinear term drives values into it from both sides, and the mean is kept.
fn has_walls(survey: &Survey, scheme: &Scheme) -> bool {
    let roughness = &survey.roughness;
    let is_shock = scheme.equation().nonlinearity() * roughness.drop_across_the_period() > 0.0
        && survey.front().is_some()
        && survey.change_of_mean() < 1e-3;
    roughness.breaks_across_the_period() && !is_shock
}

/// A few frames of the first cases, with the cases in place of time.
fn across_cases(data: &Trajectories) -> Trajectories {
    data.beginning((1_000_000 / data.points()).clamp(3, 64), 4).across_cases()
}

/// Whether the data is smooth from case to case. Independent cases have a second difference of three
/// times the first, in squares.
fn cases_are_lines(data: &Trajectories) -> Result<bool> {
    if data.cases() < 4 {
        return Ok(false);
    }
    let (points, mut first, mut second) = (data.points(), 0.0, 0.0);
    across_cases(data).for_each_piece(3, |piece| {
        let lines = [0, 1, 2].map(|line| &piece.values[line * points..]);
        for ((a, b), c) in lines[0].iter().zip(lines[1]).zip(lines[2]) {
            first += (b - a).powi(2);
            second += (a - 2.0 * b + c).powi(2);
        }
        Ok(())
    })?;
    Ok(second < first)
}

/// With higher terms, how many steps centred differences of the scheme's width need for this time.
fn centred_steps(scheme: &Scheme, time: f64) -> Option<f64> {
    let centred = scheme
        .equation()
        .has_higher_terms()
        .then(|| scheme.centred_baseline(scheme.width() - 1).ok())??;
    let limit = largest_stable_step(&centred)
        .or_else(|| largest_stable_step(&centred.with_integrator(Integrator::AB3)))?;
    Some((time / limit).ceil())
}

/// Benchmark sets often have frames many cells apart, which no narrow stencil can cross in a step.
fn far_apart(scheme: &Scheme, frame_dt: f64) -> Option<Diagnosis> {
    if let Some(steps) = centred_steps(scheme, frame_dt) {
        let (classical, substeps) = (steps as u64, (steps / 3.0).ceil() as u64);
        return (steps * scheme.dt() > 3.5 * frame_dt)
            .then_some(Diagnosis::TooFewSubsteps { classical, substeps });
    }
    let [cells, diffusion] = scheme.step_numbers();
    let stages = (scheme.stepping().stages() as f64).sqrt();
    let excess = (cells / 0.5).max(diffusion / 0.2) / stages;
    (excess > 3.0).then(|| Diagnosis::FramesFarApart {
        cfl: (cells / 0.5 > diffusion / 0.2).then_some(cells),
        diffusion,
        frame_dt,
        substeps: (excess * frame_dt / scheme.dt()).ceil() as u64,
    })
}

/// How many steps are needed from one frame to the next, if the scheme's own step is far too long.
pub(crate) fn needed_substeps(scheme: &Scheme, frame_dt: f64) -> Option<u64> {
    match far_apart(scheme, frame_dt)? {
        Diagnosis::TooFewSubsteps { substeps, .. } | Diagnosis::FramesFarApart { substeps, .. } => {
            Some(substeps)
        }
        _ => None,
    }
}
