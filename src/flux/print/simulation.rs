//! What `simulate` prints of a flux.

use super::summary::flux_verdict;
use crate::core::{Advice, Page, Short, join, rounded};
use crate::driver::Report;
use crate::flux::report::{FluxSimulation, Problem};
use crate::flux::stability::FlowStability;

impl Report for FluxSimulation {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn passed(&self) -> bool {
        !self.run.diverged
    }

    fn text(&self) -> String {
        let FluxSimulation { problem, run, stability, .. } = self;
        let end = Short(problem.until);
        let headline = match run.max_error {
            _ if run.diverged && self.assurance == FlowStability::Compressible => format!(
                "DIVERGED before t = {end}: the flow squeezes the field beyond what the grid resolves. Use a monotone flux."
            ),
            _ if run.diverged => format!("DIVERGED before t = {end}."),
            Some(error) if run.final_error == run.max_error => {
                format!("The error is {} at t = {end}.", Short(error))
            }
            Some(error) => format!("The error reaches {} by t = {end}.", Short(error)),
            None => format!("Reached t = {end}, with no truth to compare with."),
        };
        let mut report = Page::new(headline);
        describe_problem(problem, &mut report);
        report.row(
            "run",
            format!("{} steps of {} (CFL {})", run.steps, Short(run.dt), Short(run.cfl)),
        );

        report.row(
            "flux",
            format!("{}, for Courant numbers up to 1", flux_verdict(self.kind, stability)),
        );
        report.row(
            "this flow",
            match self.assurance {
                FlowStability::Proved => {
                    "proved: each line has one speed, so variance cannot grow".into()
                }
                FlowStability::Checked => "checked, not proved: variance cannot grow".into(),
                FlowStability::Bounded { growth } => {
                    let percent = Short(rounded(100.0 * (growth - 1.0), 2));
                    format!("checked, not proved: rms can grow by at most {percent}% in this run")
                }
                FlowStability::Sampled { steps } => {
                    format!("only {steps} of its steps were checked, and none raised a doubt")
                }
                FlowStability::Monotone => {
                    "proved: no value leaves the bounds of the start, but by rounding".into()
                }
                FlowStability::Positive => {
                    "proved: it compresses, so only a field of one sign keeps that bound".into()
                }
                FlowStability::Failed => "NOT passed: variance may grow".into(),
                FlowStability::Compressible => {
                    "neither proved nor checked: it compresses, so the true variance can grow"
                        .into()
                }
            },
        );
        if let (Some(largest), Some(l1), Some(mean)) =
            (run.final_error, run.l1_error, run.mean_error)
        {
            let [largest, l1, mean] = [largest, l1, mean].map(Short);
            report.row(
                "final error",
                format!("{largest} at most, {mean} in the mean, {l1} in relative L1"),
            );
        }
        report.row("values", format!("from {} to {}", Short(run.min), Short(run.max)));
        report.row(
            "rms",
            format!("{} at the start, {} at the end", Short(run.rms[0]), Short(run.rms[1])),
        );
        report.row("mass drift", Short(run.mass_drift));
        report.text
    }
}

pub(super) fn describe_problem(problem: &Problem, report: &mut Page) {
    let Problem { title, points, period, walls, diffusivity, until } = problem;
    let diffusion =
        Some(format!(", diffusivity {}", Short(*diffusivity))).filter(|_| *diffusivity > 0.0);
    report.row(
        "problem",
        format!("{title}{}, until t = {}", diffusion.unwrap_or_default(), Short(*until)),
    );
    let ends = if walls.is_empty() {
        "periodic".into()
    } else {
        format!("walls in {}", join(walls, ", "))
    };
    let size = join(period.iter().copied().map(Short), "x");
    report.row("box", format!("{} cells, size {size}, {ends}", join(points, "x")));
}
