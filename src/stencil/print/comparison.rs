//! What `compare` says of stencils.

use crate::core::{Advice, Between, Exact, Page, Short, cells, join, rounded_down};
use crate::driver::{Report, in_words, scheme_name};
use crate::stencil::baselines::{Contender, Runner};
use crate::stencil::chaos::headline_time;
use crate::stencil::evaluate::TestProblem;
use crate::stencil::report::Comparison;

impl Report for Comparison {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let Comparison { points_per_wavelength: band, schemes: contenders, .. } = self;
        let describe = |it: &Contender| {
            (
                format!("{} with {}", it.name_and_grid(), it.integrator_label()),
                [it.error(), it.work],
            )
        };
        let verdicts =
            self.verdicts().map(|(model, verdict)| in_words(&model.name, model, verdict, describe));
        let mut report = Page::new(join(verdicts, "\n"));

        let has_ranges = contenders.iter().any(|it| it.scheme.speed_range().is_some());
        let has_reference = contenders[0].nrmse.is_some();
        let test = TestProblem::of(&contenders[0].scheme);
        // With boundaries there is one baseline of each family, and all have about the same work.
        let lists_all = self.lists_all || test == TestProblem::Pulse;
        let title = if band.is_some() { "band error" } else { "error" };
        let mut rows = vec![cells![
            "scheme",
            "points",
            if has_ranges { "speeds" } else { "" },
            "integrator",
            "width",
            "dt",
            "",
            title,
            "work",
            if has_reference { "nRMSE" } else { "" }
        ]];
        let models = contenders.iter().filter(|it| it.is_model);
        let (best, mut rest) = (self.best_for_their_work(), self.rivals());
        rest.retain(|baseline| best.iter().all(|other| !std::ptr::eq(*other, *baseline)));
        let shown: Vec<_> =
            models.chain(best).chain(if lists_all { rest.clone() } else { Vec::new() }).collect();
        rows.extend(shown.iter().map(|it| {
            let error = if it.stable {
                format!("{:.2e}", it.band_error.unwrap_or(it.max_error))
            } else {
                "unstable".into()
            };
            let limit = if it.at_limit { "largest" } else { "" };
            let nrmse = match it.nrmse {
                Some(nrmse) if it.stable => format!("{nrmse:.2e}"),
                _ => String::new(),
            };
            cells![
                scheme_name(&it.name, it.is_model),
                it.scheme.grid().points(),
                it.scheme.speed_range().map(|range| Between(range).to_string()).unwrap_or_default(),
                it.integrator_label(),
                it.width(),
                Exact(if it.is_model { it.scheme.dt() } else { rounded_down(it.scheme.dt(), 4) }),
                limit,
                error,
                format!("{:.2e}", it.work),
                nrmse
            ]
        }));
        rows.extend(self.spectral.map(|it| {
            let nrmse = it.nrmse.map(|nrmse| format!("{nrmse:.2e}")).unwrap_or_default();
            cells![
                "spectral",
                it.points,
                "",
                "etdrk4",
                "",
                Short(it.dt),
                "limit",
                format!("{:.2e}", it.max_error),
                format!("{:.2e}", it.work()),
                nrmse
            ]
        }));
        report.table(&rows);
        if !lists_all && !rest.is_empty() {
            let count = rest.len();
            report.text += &format!(
                "\n{count} more are unstable, or beaten by one of these at no more work; `all` lists them."
            );
        }
        report.text += &format!("\nThe error is {}.", measure(self));
        report.text += match test {
            TestProblem::Bump => "\nWork is points × width × stages / dt.\n",
            TestProblem::Pulse => "\nWork is the weights of all points × stages / dt.\n",
        };
        if shown.iter().any(|it| it.at_limit) {
            report.text +=
                "A dt that is marked largest is that scheme's own largest stable step.\n";
        }
        if shown.iter().any(|it| it.runner != Runner::Scheme) {
            report.text += "Schemes on more points, and pseudospectral, have the grid and the step that the model's work pays for.\n";
        }
        if self.spectral.is_some() {
            report.text += "The spectral solver has only the error of this grid, and takes no part in the verdict.\n";
        }
        let is_shift = |it: &&Contender| {
            it.name == "lagrange"
                && !it.is_model
                && it.scheme.equation().diffusivity() == 0.0
                && !it.scheme.equation().has_higher_terms()
        };
        if has_ranges && contenders[0].scheme.equation().is_linear() {
            report.text += "Across a range, lagrange is made anew for each speed; the test bump is run at the model's own.\n";
        }
        if test == TestProblem::Bump && shown.iter().any(is_shift) {
            report.text += "Lagrange's scheme needs the speed; at CFL 1 it is an exact shift, so its own step is CFL 0.9.\n";
        }
        report.text
    }
}

/// What the schemes are ranked by.
fn measure(comparison: &Comparison) -> String {
    let Contender { scheme, nrmse, lead_error, .. } = &comparison.schemes[0];
    match (comparison.points_per_wavelength.map(Between), TestProblem::of(scheme)) {
        (Some(band), TestProblem::Pulse) => {
            format!("the largest on waves of {band} of the model's cells, driven upstream")
        }
        (Some(band), TestProblem::Bump) => {
            format!("the largest for each wavelength travelled, at {band} points per wavelength")
        }
        _ if lead_error.is_some() => {
            let time = Short(headline_time(scheme));
            format!("the largest from many starts, at a lead time of about {time}. The verdict is by nRMSE, ‖error‖₂/‖truth‖₂")
        }
        _ if nrmse.is_some() => {
            "the largest against the reference, at the frames that each step lands on. The verdict is by nRMSE, ‖error‖₂/‖truth‖₂".into()
        }
        (None, TestProblem::Pulse) => {
            "the largest on the test pulse, of height 1. Each classical scheme has the points that the model's work pays for".into()
        }
        (None, TestProblem::Bump) => "the largest on the test bump, a smooth profile of height 0.37".into(),
    }
}
