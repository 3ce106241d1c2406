//! What `simulate` says of a stencil.

use super::describe::{describe, verdict};
use crate::core::{Advice, Page, Short, cells};
use crate::driver::Report;
use crate::stencil::chaos;
use crate::stencil::evaluate::TestProblem;
use crate::stencil::report::Simulation;

impl Report for Simulation {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn passed(&self) -> bool {
        !self.run.diverged
    }

    fn text(&self) -> String {
        let Simulation { scheme, run, stability, data, .. } = self;
        let (end, has_truth) = (Short(run.time), run.measured_until.is_some());
        let headline = match run.measured_until {
            _ if run.diverged => format!("DIVERGED before t = {end}."),
            _ if let Some(chaos) = &self.chaos => {
                format!(
                    "Reached t = {end}. From many other starts, its {}.",
                    chaos::headline(chaos)
                )
            }
            Some(time) => {
                format!("The error reaches {} by t = {}.", Short(run.max_error), Short(time))
            }
            None => format!("Reached t = {end}, with no truth to compare with."),
        };
        let mut report = Page::new(headline);
        describe(scheme, &mut report);
        report.row("stability", verdict(stability));
        let subject = match (data, TestProblem::of(scheme)) {
            (Some(_), _) => "the file".into(),
            (None, TestProblem::Pulse) if !has_truth => "a line at rest".into(),
            (None, test) => format!("the test {}", test.name()),
        };
        let start = match (run.start_frames, scheme.stepping().steps()) {
            (1, 1) => "its first frame".into(),
            (1, _) => "its first frame, by Runge-Kutta until there is a history".into(),
            (frames, _) => format!("its first {frames} true frames, one step apart"),
        };
        report.row("run", format!("{} steps of {subject}, from {start}", run.steps));
        match (&self.chaos, &run.climate) {
            (Some(chaos), _) => chaos::add_forecasts(chaos, &mut report),
            (None, Some(climate)) => report.row(
                "solution",
                format!(
                    "{}; Σu² changes by up to {}",
                    chaos::sizes(climate),
                    Short(climate.energy_drift)
                ),
            ),
            _ => {}
        }
        if has_truth && self.chaos.is_none() {
            report.row(
                "error",
                format!("{} at most, {} at the end", Short(run.max_error), Short(run.final_error)),
            );
            report.row("nRMSE", format!("{}, which is ‖error‖₂/‖truth‖₂", Short(run.nrmse)));
        }
        if !run.frames.is_empty() {
            // The JSON has every frame.
            let some = run.frames.iter().rev().step_by(run.frames.len().div_ceil(10)).rev();
            let rows = some.map(|frame| {
                cells![
                    Short(frame.time),
                    format!("{:.2e}", frame.max_error),
                    format!("{:.2e}", frame.nrmse)
                ]
            });
            report.table(
                &[cells!["time", "error", "nRMSE"]].into_iter().chain(rows).collect::<Vec<_>>(),
            );
        }
        report.text
    }
}
