//! What `simulate` prints of a flux.

use super::summary::flux_verdict;
use crate::core::{Advice, Page, Short, join, rounded};
use crate::driver::Report;
use crate::flux::report::{Edge, FluxSimulation, Problem};
use crate::flux::run::Budget;
use crate::flux::stability::FlowStability;
use crate::settings::Divergence;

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
            _ if run.diverged && self.assurance == FlowStability::Unchecked => {
                format!("DIVERGED before t = {end}. Use a monotone flux.")
            }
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
                    let has_inflow = problem.edges.values().flatten().any(|&it| it == Edge::Open);
                    let bounds = if has_inflow { "the start and the inflow" } else { "the start" };
                    format!("proved: no value leaves the bounds of {bounds}, but by rounding")
                }
                FlowStability::Positive => {
                    "proved: a field of one sign keeps it; the flow can pile it up".into()
                }
                FlowStability::Unchecked => {
                    "neither proved nor checked among these cells, where a monotone flux is proved"
                        .into()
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
        let Budget { start, end, inflow, outflow, source } = run.budget;
        let changes =
            [(inflow, "flowed in"), (outflow, "flowed out"), (source, "added by the divergence")];
        let changes = changes
            .iter()
            .filter(|it| it.0.abs() > 1e-14 * start.abs().max(end.abs()))
            .map(|(amount, how)| format!("{} {how}, ", Short(*amount)));
        report.row(
            "budget",
            format!(
                "field × volume: {} at the start, {}{} at the end",
                Short(start),
                join(changes, ""),
                Short(end)
            ),
        );
        report.row(
            "mass drift",
            format!("{} of the total is not explained by the budget", Short(run.mass_drift)),
        );
        report.text
    }
}

pub(super) fn describe_problem(problem: &Problem, report: &mut Page) {
    let Problem { title, points, period, diffusivity, until, .. } = problem;
    let diffusion = (*diffusivity > 0.0).then(|| format!(", diffusivity {}", Short(*diffusivity)));
    report.row(
        "problem",
        format!("{title}{}, until t = {}", diffusion.unwrap_or_default(), Short(*until)),
    );
    let size = problem
        .grid
        .map_or(format!(", size {}", join(period.iter().copied().map(Short), "x")), |it| {
            format!(" {it}")
        });
    let has_land = problem.wet_cells < points.iter().product();
    let wet = has_land.then(|| format!(", {} of them wet", problem.wet_cells));
    report.row("grid", format!("{} cells{size}{}", join(points, "x"), wet.unwrap_or_default()));
    let edges = problem.edges.iter().map(|(axis, edges)| match edges {
        [Edge::Wall, Edge::Wall] => format!("walls in {axis}"),
        [first, last] if first == last => format!("{first} in {axis}"),
        [first, last] => format!("{first} and then {last} in {axis}"),
    });
    report.row("edges", join(edges, ", "));
    match problem.divergence {
        Divergence::Ratio => report
            .row("divergence", "kept, and the field is a mixing ratio, which keeps its bounds"),
        Divergence::Amount if points.len() > 1 => {
            report.row("divergence", "kept, and the field is an amount, which keeps its total")
        }
        Divergence::Amount | Divergence::Project => {}
    }
}
