//! What a fit to data says of the equation that was given.

use super::linear::Modes;
use super::regression::{Regression, own_terms};
use super::{COEFFICIENTS, Coefficients, LINEAR, MATTERS};
use crate::core::Result;
use crate::stencil::cases::recording::Recording;
use crate::stencil::scheme::Scheme;

#[derive(Default)]
pub(crate) struct Findings {
    /// The share of the squared changes that the given equation leaves, and the share that the best fit of its
    /// terms and a nonlinear term leaves. The nonlinear term can be judged only on frames that are close in time.
    pub left_by_given: Option<f64>,
    pub left_by_fit: Option<f64>,
    /// The name of each coefficient that is wrong, its fitted value and its given one.
    pub disputed: Vec<(&'static str, f64, f64)>,
    /// The order of a derivative that the equation lacks, and that explains the rest. That of a reaction is 0.
    pub missing: Option<usize>,
}

impl Findings {
    pub(crate) fn of(recording: &Recording, scheme: &Scheme) -> Result<Self> {
        let (equation, grid, fastest) =
            (scheme.equation(), scheme.grid(), scheme.fastest_speed().abs());
        let given = [
            equation.speed(),
            equation.diffusivity(),
            equation.nonlinearity(),
            equation.dispersivity(),
            equation.hyperdiffusivity(),
        ];
        let own = own_terms(given);
        let gap = recording.frame_dt().unwrap_or(scheme.dt());
        // A coefficient is wrong if it differs by more than the fit's own error, and that matters.
        let disputed =
            |fitted: Coefficients, margins: Coefficients, misfit: &dyn Fn(Coefficients) -> f64| {
                let is_wrong = |&k: &usize| {
                    let mut mixed = fitted;
                    mixed[k] = given[k];
                    // Without γ, no setting can follow a negative diffusivity.
                    (k != 1 || fitted[k] >= 0.0 || given[k] != 0.0 || given[4] > 0.0)
                        && (fitted[k] - given[k]).abs() > margins[k]
                        && misfit(mixed) > MATTERS * misfit(fitted)
                };
                (0..5).filter(is_wrong).map(|k| (COEFFICIENTS[k], fitted[k], given[k])).collect()
            };
        let mut sizes = given.map(f64::abs);
        sizes[0] = fastest;
        let mut findings = Self::default();
        if equation.is_linear() {
            let modes = Modes::new(recording, grid, gap);
            let fitted = if equation.has_higher_terms() {
                // The given δ foretells the turns, unless a fit without that help is better.
                let [helped, free] = [[None, None, None, Some(given[3]), own[4]], own]
                    .map(|held| modes.with_higher_terms(held, given[0]));
                if modes.lack_of_fit(free) < modes.lack_of_fit(helped) { free } else { helped }
            } else {
                modes.best_fit(given[0])
            };
            findings.left_by_given = Some(modes.share_left(given));
            findings.left_by_fit = Some(modes.share_left(fitted).min(modes.share_left(given)));
            findings.disputed =
                disputed(fitted, sizes.map(|it| 0.01 * it), &|it| modes.lack_of_fit(it));
            // A weak higher term passes for a wrong c or ν.
            if !findings.disputed.is_empty() {
                let needed = modes.with_needed_terms([None; 5], given[0]);
                let matters = |&order: &usize| {
                    let mut without = needed;
                    without[order] = 0.0;
                    own[order].is_some()
                        && modes.lack_of_fit(without) > 10.0 * modes.lack_of_fit(needed)
                };
                findings.missing = [4, 3].into_iter().find(matters);
            }
            if modes.has_reaction(own, given[0]) {
                // The regression may yet put it down to a nonlinear term.
                findings.missing = Some(0);
            } else if findings.left_by_fit < Some(LINEAR) || findings.missing.is_some() {
                return Ok(findings);
            }
        }
        let Some(regression) = Regression::of(
            recording,
            grid.period(),
            gap,
            [fastest, given[1], 0.0, given[3], given[4]],
        )?
        else {
            return Ok(findings);
        };
        let Some(fitted) = regression.solve(own) else { return Ok(findings) };
        let left = |unknowns| regression.share_left(unknowns);
        let is_reaction = findings.missing == Some(0) && !regression.needs_nonlinear_term(own);
        findings.missing = if is_reaction || regression.needs_reaction(own) {
            Some(0)
        } else {
            regression.missing_order(own)
        };
        // Of a linear equation, the regression says more only if a nonlinear term explains what is left.
        if equation.is_linear()
            && !(fitted[2] != 0.0
                && findings.left_by_fit > Some(10.0 * left(fitted))
                && regression.needs_nonlinear_term(own))
        {
            return Ok(findings);
        }
        let mut margins = sizes.map(|it| 0.1 * it);
        // Samples of a front that is thinner than a cell look as if it were a cell thick.
        if recording.survey().front().is_some() {
            let [lowest, highest] = recording.survey().extremes();
            let spacing = grid.period() / recording.trajectories().uncoarsened().points() as f64;
            margins[1] += 0.25 * (fitted[2] * (highest - lowest)).abs() * spacing;
        }
        findings.left_by_given = Some(left(given));
        findings.left_by_fit = Some(left(fitted));
        findings.disputed = disputed(fitted, margins, &left);
        Ok(findings)
    }
}
