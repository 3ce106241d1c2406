//! Advice in words. As in errors, a setting is named in backticks, for the caller to respell.

use std::fmt;
use std::fmt::Display;

use super::kinds::{Advice, Cause, Remedy};
use crate::core::text::{Exact, Short, rounded, rounded_down};

impl Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words())
    }
}

impl Advice {
    fn words(&self) -> String {
        match *self {
            Self::Note(ref text) => text.clone(),
            Self::Diagnosis(ref diagnosis) => diagnosis.to_string(),
            Self::Noise { size, left_out, modes } => format!(
                "the data has noise or rounding of about {} that does not evolve as the equation \
                says, so {left_out} of its {modes} modes are left out",
                Short(size)
            ),
            Self::TrainingIgnored(ref reason) => {
                format!("the model's record of its training is ignored: {reason}")
            }

            Self::TinyStep { ref integrator, cfl } => format!(
                "with so little diffusion, centred differences and {integrator} need a tiny step, \
                so the CFL number is only {}; give `cfl` or `dt` for a larger one",
                Short(cfl)
            ),
            Self::AlphaLeftBehind { ref integrator } => format!(
                "the starting model's own α is left behind; `learn_alpha` with \
                `integrator = {integrator}` keeps it"
            ),
            Self::NoDescent => "the line search never found a lower loss, so these are the \
                starting weights; try `min_line_step = 1e-13`"
                .into(),
            Self::LossRose { from, to } => format!(
                "the loss rose from {} to {}; try a lower `learning_rate`",
                Short(from),
                Short(to)
            ),
            Self::NonzeroSum { stencil, sum } => format!(
                "the weights of {stencil} sum to {}, not 0, so a constant grows or decays; if they \
                are rounded, type them as fractions or with all their digits",
                Short(sum)
            ),
            Self::Unstable { remedy } => {
                format!("this scheme is unstable, so its solutions blow up; {remedy}")
            }
            Self::NotCertified { wavelength: Some(cells), remedy } => format!(
                "this scheme would be unstable on a grid that has a wave of {} cells; {remedy}",
                Short(cells)
            ),
            Self::NotCertified { remedy, .. } => format!("this scheme is not certified; {remedy}"),
            Self::LeansOnTolerance => "some waves do grow, and only this small step keeps that \
                within the tolerance of 1e-12"
                .into(),
            Self::LargeError { error, cause, remedy } => format!(
                "this scheme is stable, but its error reaches {} on a test bump of height 0.37; {}{remedy}",
                Short(error),
                cause.map(|cause| format!("{cause}, so ")).unwrap_or_default()
            ),
            Self::LargeBandError { error } => format!(
                "this scheme is stable, but its band error is {} for each wavelength travelled; try a larger `width` or a \
                narrower band",
                Short(error)
            ),
            Self::PoorFit { error, signal, ref diagnosis } => format!(
                "this scheme fits the data poorly: its error reaches {} on a signal of {}; {}",
                Short(error),
                Short(signal),
                match diagnosis {
                    Some(unsaid) if unsaid.can_wait() => unsaid.to_string(),
                    Some(_) => "the earlier warning gives the likeliest cause".into(),
                    None => "try more points, a larger `width` or more `substeps`".into(),
                }
            ),
            Self::ClassicalIsBetter {
                ref stencil,
                ref integrator,
                dt,
                error_ratio,
                work_ratio,
            } => format!(
                "a classical scheme is better: {stencil} with {integrator} at dt = {} has {} times \
                this error, for {} times the work; `stencilfit compare` shows more",
                Exact(rounded_down(dt, 4)),
                Short(rounded(error_ratio, 2)),
                Short(rounded(work_ratio, 2))
            ),

            Self::LostAccuracy { own, error } => format!(
                "the weights belong to the model's own c dt/h and ν dt/h²: as used here, their error on \
                the test profile is {}, not {}; train a model for this grid, step and speed",
                Short(rounded(error, 2)),
                Short(rounded(own, 2))
            ),
            Self::UnstableRun { dt: Some(dt) } => format!(
                "the scheme is unstable with these points and this step; `dt = {}` is stable",
                Exact(dt)
            ),
            Self::UnstableRun { dt: None } => {
                "the scheme is unstable with these points at any step; train for this grid".into()
            }
            Self::TruthEnds { time } => {
                format!("the test bump becomes too steep to resolve after t = {}", Short(time))
            }
            Self::LosesHeat => {
                "this rod does not conserve heat, and a start that is rough near an \
                end can gain or lose much of it; `stencilfit train` makes one that does"
                    .into()
            }
            Self::UnprovedWaves { stable, cfl } => format!(
                "this scheme {}; {}",
                if stable { "is not proved stable, and may blow up in a rough medium" } else { "is unstable, so its solutions blow up" },
                cfl.map_or("train one instead".into(), |it| format!("its weights are proved up to `cfl = {it}`"))
            ),
            Self::LargeMisfit { misfit, cfl, has_one_pass } => format!(
                "plane waves have a misfit of {}; {}",
                Short(misfit),
                match cfl {
                    Some(cfl) => format!("beyond `cfl = {cfl}`, a longer step costs more accuracy than it saves work"),
                    None if has_one_pass => "one pass needs a far lower `cfl` than its limit, and a second pass does not".into(),
                    None => "train a scheme for more `peak_ppw`, or of a larger `width`".into(),
                }
            ),
            Self::ThinSponge { returned } => format!(
                "so thin a `sponge` sends back about {:.0}% of a wave that reaches it; its default sends back about 1%",
                100.0 * returned
            ),
            Self::OtherWaves { peak_ppw, speed_ratio, cfl, misfit, usual } => format!(
                "the model was not made for {} points in the slowest peak wavelength, a speed ratio of {} and `cfl = {}`: plane waves have a \
                misfit of {} here, and its own have {}; to make one that is, train with this `medium` and `frequency`, and any `peak_ppw`, `points` or `cfl` that you gave here",
                Short(rounded(peak_ppw, 3)),
                Short(rounded(speed_ratio, 3)),
                Short(cfl),
                Short(rounded(misfit, 2)),
                Short(rounded(usual, 2))
            ),
            Self::UncertifiedExport => {
                "this scheme is not certified, and the export says so".into()
            }
            Self::MatlabName => {
                "Matlab cannot call a file of this name; rename it to solver.m".into()
            }
            Self::WeakCheck { resolution } => format!(
                "rounding may be {} times this gradient, so the check is weak; use fewer `points` \
                or steps, a lower `decay`, or weights further from a minimum",
                Short(resolution)
            ),
            Self::UncertifiedFlux => {
                "this flux is not certified, so its solutions may blow up; if its \
                table was rounded, keep all the digits"
                    .into()
            }
            Self::FlowCheckFails { is_damped } => format!(
                "the check cannot show that variance stays down in this flow, so watch a long run; {}",
                if is_damped {
                    "a narrower flux, Lagrange's or a lower `cfl` may pass"
                } else {
                    "it needs the damping that `undamped` leaves out"
                }
            ),
            Self::LagrangeIsBetter { error_ratio } => format!(
                "Lagrange's flux of this width has {} times this band error; `stencilfit new` makes it",
                Short(rounded(error_ratio, 2))
            ),
            Self::OnlyChecked { most_points } => format!(
                "with boundaries the proof covers at most {most_points} points, so this grid is only checked"
            ),
            Self::GrowsOnOtherGrids => "this scheme is stable on its grid, but the check of its \
                 interior and its ends fails, so it may blow up on a longer one"
                .into(),
            Self::UnresolvedLayer { peclet } => format!(
                "|c| h/ν is {}, so a layer at the Neumann end is thinner than a cell, and any slope \
                 but the solution's own gives a large error there; more `points` resolve it",
                Short(peclet)
            ),
            Self::LargePulseError { error } => format!(
                "this scheme is stable, but its error reaches {} on a test pulse of height 1; try more \
                 `points` or a larger `width`",
                Short(error)
            ),
            Self::ClassicalEndsAreBetter { ref name, points, error_ratio } => format!(
                "a classical scheme is better: {name} on {points} points has {} times this error, for \
                 no more work; `stencilfit compare` shows more",
                Short(rounded(error_ratio, 2))
            ),
            Self::LostInChaos { error, rms_ratio } => format!(
                "this scheme follows the chaos poorly: a forecast's error is {}, and a long run has {} \
                 times the true rms; try more points, a larger `width` or a smaller step",
                Short(error),
                Short(rms_ratio)
            ),
            Self::OutgrowsTheEquation => "a wave grows faster than any of the equation's on this \
                 period, and passes only because the proof allows for all periods"
                .into(),
            Self::SeedsAlike => "every seed gives a band the same power, and so the same stencil; \
                one seed is enough"
                .into(),
        }
    }
}

impl Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Outruns { cfl, reach } => {
                write!(f, "a step reaches {reach} cells and the wave crosses {}", Short(cfl))
            }
            Self::Drifts { speed } => write!(f, "long waves move at {}", Short(speed)),
        }
    }
}

impl Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StableMethod => "train with `method = stable` for one that is proved stable",
            Self::OtherIntegrator => {
                "no step cures it, so try `integrator = rk4` with `dt_factor = 0.4`, or `stencilfit train`"
            }
            Self::SmallerStep => {
                "try a smaller step, or `stencilfit train` for a stencil that is proved stable"
            }
            Self::MoreIterations => "try more `max_iterations`",
            Self::Finishing => "try letting the training finish",
            Self::OtherWeights => "try other weights: w1 is for h = 1, from the leftmost point",
            Self::ZeroSum => "try weights that sum to 0",
            Self::SettingsOfData => "try the `speed`, `period` and `frame_dt` that the data has",
            Self::LowerDegree => {
                "try a lower `exact_degree`, which leaves room to cancel the integrator's error"
            }
            Self::SmootherCases => {
                "try a larger `decay`, since the test bump is smoother than these cases"
            }
            Self::LongerWaves => {
                "try a band with longer waves, if they matter to you as they do to the test bump"
            }
            Self::MoreWork => "try more points or a larger `width`",
            Self::ShorterStep => "try a smaller `dt`",
        })
    }
}

/// A piece of advice as a report's JSON has it.
#[derive(serde::Serialize)]
pub(crate) struct AdviceEntry<'a> {
    level: &'static str,
    #[serde(flatten)]
    advice: &'a Advice,
    text: String,
}

pub(crate) fn advice_entries(advice: &[Advice]) -> Vec<AdviceEntry<'_>> {
    let entry = |advice| AdviceEntry {
        advice,
        level: if advice.is_warning() { "warning" } else { "note" },
        text: advice.words(),
    };
    advice.iter().map(entry).collect()
}

pub(crate) fn serialize_advice<S: serde::Serializer>(
    advice: &[Advice],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_seq(advice_entries(advice))
}
