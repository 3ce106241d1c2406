//! What a user should know before relying on a scheme, each said only when it applies.

use std::f64::consts::TAU;

use super::summary::Summary;
use crate::error::Result;
use crate::evaluate::{Accuracy, Evaluation};
use crate::model::Method;
use crate::optim::Stop;
use crate::problem::Series;
use crate::scheme::Scheme;
use crate::stability::{Certificate, Stability, is_bounded, leans_on_tolerance, peak_radius};
use crate::text::Short;

pub(super) fn warn_of_tolerance(scheme: &Scheme, stability: &Stability) {
    if leans_on_tolerance(scheme, stability) {
        tracing::warn!(
            "some waves do grow, and only this small step keeps that within the tolerance of 1e-12"
        );
    }
}

impl Summary<'_> {
    pub(super) fn advise(&self) -> Result<()> {
        if !matches!(self.stability.certificate, Certificate::Proved | Certificate::Linearised) {
            self.warn_of_instability();
        }
        warn_of_tolerance(self.model.scheme(), &self.stability);
        if self.stability.stable {
            self.warn_of_error();
            if self.model.training().is_some() {
                self.warn_of_narrow_margin()?;
                self.warn_of_better_centred_stencil()?;
            }
        }
        Ok(())
    }

    /// A model for a band, or for the fronts of a nonlinear file, was never meant for the bump.
    fn is_told_by_the_bump(&self) -> bool {
        self.band.is_none() && (self.model.scheme().equation().is_linear() || !self.is_from_file())
    }

    fn is_from_file(&self) -> bool {
        self.model.setting::<String>("data").as_deref() == Some("file")
    }

    fn warn_of_instability(&self) {
        let remedy = match self.model.training().map(|training| training.method) {
            Some(Method::Paper) => "train with --method stable for one that is proved stable",
            _ if self.stable_steps.is_none() => {
                "no step cures it, so try --integrator rk4, or `stencilfit train`"
            }
            _ => "try a smaller step, or `stencilfit train` for a stencil that is proved stable",
        };
        let problem = match self.stability.certificate {
            _ if !self.stability.stable => "is unstable, so its solutions blow up".into(),
            Certificate::Grows { wavenumber, .. } => {
                format!(
                    "would be unstable on a grid that has a wave of {} cells",
                    Short(TAU / wavenumber)
                )
            }
            _ => "is not certified".into(),
        };
        tracing::warn!("this scheme {problem}; {remedy}");
    }

    fn warn_of_error(&self) {
        let (scheme, error) = (self.model.scheme(), self.evaluation.max_error);
        if let Some((_, error)) = self.band {
            if error > 0.25 {
                tracing::warn!(
                    "this scheme is stable, but its band error is {}; try a larger --width, a smaller --dt or a narrower band",
                    Short(error)
                );
            }
            return;
        }
        if !self.is_told_by_the_bump() || error.is_nan() || error <= 0.1 * Series::BUMP_HEIGHT {
            return;
        }
        let (reach, speed) = (scheme.reach(), Accuracy::of(scheme).effective_speed);
        let outruns = scheme.cfl() > reach as f64;
        // A shift of a fiftieth of the period is enough for such an error.
        let drift = (speed - scheme.equation().speed()).abs() * self.evaluation.until;
        let drifts =
            !outruns && scheme.equation().is_linear() && drift > 0.02 * scheme.grid().period();
        let cause = if outruns {
            format!(
                "a step reaches {reach} cells and the wave crosses {}, so ",
                Short(scheme.cfl())
            )
        } else if drifts {
            format!("long waves move at {}, so ", Short(speed))
        } else {
            String::new()
        };
        let remedy = match self.model.training() {
            Some(training) if training.stop == Stop::MaxIterations => "more --max-iterations",
            None if drifts => "other weights: w1 is for h = 1, from the leftmost point",
            _ if drifts && self.is_from_file() => {
                "the --speed, --period and --frame-dt that the data has"
            }
            _ if self.model.setting("exact_degree").is_some_and(|degree: usize| degree > 2) => {
                "a lower --exact-degree, which leaves room to cancel the integrator's error"
            }
            _ if self.model.setting("decay").is_some_and(|decay: f64| decay < 2.0) => {
                "a larger --decay, since the bump is smoother than these cases"
            }
            _ => "a larger --width or a smaller --dt",
        };
        tracing::warn!(
            "this scheme is stable, but its error reaches {} on a signal of 0.37; {cause}try {remedy}",
            Short(error)
        );
    }

    fn warn_of_narrow_margin(&self) -> Result<()> {
        let scheme = self.model.scheme();
        let least_step = self.stable_steps.map(|[least, _]| least).filter(|&least| least > 0.0);
        let of_step = least_step.map(|least| format!("it is unstable below dt = {}", Short(least)));
        if scheme.speed_range().is_some() {
            if let Some(risk) = of_step {
                tracing::warn!("this stencil belongs to its step: {risk}");
            }
            return Ok(());
        }
        let mut risks = Vec::new();
        for factor in [1.01, 0.99] {
            let radius = peak_radius(&scheme.at_speed(factor * scheme.equation().speed())?);
            if !is_bounded(radius) {
                risks.push(format!(
                    "at {factor} c it grows {}% a step",
                    Short(100.0 * (radius - 1.0))
                ));
                break;
            }
        }
        risks.extend(of_step);
        if !risks.is_empty() {
            tracing::warn!(
                "this stencil belongs to its speed and step: {}; --speed-range trains for more",
                risks.join(", and ")
            );
        }
        Ok(())
    }

    fn warn_of_better_centred_stencil(&self) -> Result<()> {
        let scheme = self.model.scheme();
        let centred = scheme.centred_rival(scheme.width() - 1)?;
        if self.is_told_by_the_bump() && is_bounded(peak_radius(&centred)) {
            let (theirs, ours) = (Evaluation::of(&centred).max_error, self.evaluation.max_error);
            if theirs < 0.5 * ours && ours > 1e-12 {
                tracing::warn!(
                    "centred differences of this width are stable here too, and do better on the bump ({} against {}); a stencil belongs to its data, so for very smooth data train on smoother cases or use `stencilfit new`",
                    Short(theirs),
                    Short(ours)
                );
            }
        }
        Ok(())
    }
}
