//! What `compare` prints of fluxes.

use super::simulation::describe_problem;
use crate::core::{Advice, Page, Short, cells, join, rounded};
use crate::driver::{Report, in_words, scheme_name};
use crate::flux::report::{FluxComparison, FluxContender};

impl Report for FluxComparison {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let describe =
            |it: &FluxContender| (it.name.clone(), [self.error(it).unwrap_or(f64::NAN), it.work]);
        let verdicts = self.verdicts().map(|(flux, verdict)| match verdict {
            Some(verdict) => in_words(&flux.name, flux, verdict, describe),
            None => format!(
                "{} cannot be ranked, since there is no truth; `reference` gives one.",
                scheme_name(&flux.name, true)
            ),
        });
        let mut report = Page::new(join(verdicts, "\n"));
        describe_problem(&self.problem, &mut report);
        let mut rows = vec![cells![
            "scheme",
            "integrator",
            "width",
            "steps",
            "error",
            "L1 error",
            "undershoot",
            "overshoot",
            "work",
            "seconds"
        ]];
        rows.extend(self.schemes.iter().map(|it| {
            let shown = |error: Option<f64>| match error {
                _ if !it.stable => "unstable".into(),
                error => error.map_or("-".into(), |error| format!("{error:.2e}")),
            };
            let [least, most, seconds] =
                [it.run.undershoot, it.run.overshoot, it.seconds].map(|it| Short(rounded(it, 2)));
            let (error, l1) = (shown(it.run.max_error), shown(it.run.l1_error));
            cells![
                scheme_name(&it.name, it.is_model),
                it.integrator,
                it.width,
                it.run.steps,
                error,
                l1,
                least,
                most,
                format!("{:.2e}", it.work),
                seconds
            ]
        }));
        report.table(&rows);
        let measure =
            if self.ranks_by_l1 { "L1 error, Σ|error| / Σ|truth|" } else { "largest error" };
        let verdict =
            self.error(&self.schemes[0]).map(|_| format!("The verdict is by the {measure}. "));
        report.text += &format!(
            "\n{}Work counts the run's multiply-adds.\nUndershoot and overshoot are how far a value left the bounds of the start.\n",
            verdict.unwrap_or_default()
        );
        report.text
    }
}
