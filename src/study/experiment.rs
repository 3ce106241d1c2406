//! One run of a study, and the rows that it gives.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::design::Design;
use super::finding::{Finding, RowResult};
use crate::core::{Kind, Notes};
use crate::settings::Call;
use crate::stencil::cases::{Cases, Generated, Recording};
use crate::stencil::chaos::{Chaos, generated_truth};
use crate::stencil::problem::{Equation, Grid};
use crate::stencil::scheme::Scheme;
use crate::stencil::setup::{Setup, Step};
use crate::stencil::train::Task;
use crate::stencil::training::run_to_caps;

/// What earlier runs of a thread found, and later ones may need. Each item can cost more than a training by
/// the paper's method.
#[derive(Default)]
pub(super) struct Cache {
    critical_steps: Vec<(Setup, f64)>,
    /// The latest generated cases, with their spin-up.
    cases: Option<Generated>,
    /// The latest typical runs of a chaotic equation, with their grid and step.
    typical: Option<((Equation, Grid, f64), Recording)>,
}

impl Cache {
    fn chaos(&mut self, scheme: &Scheme) -> Option<Chaos> {
        let problem = (*scheme.equation(), *scheme.grid(), scheme.dt());
        if self.typical.as_ref().is_none_or(|known| known.0 != problem) {
            self.typical = Some((problem, generated_truth(scheme).ok()?));
        }
        Chaos::of(scheme, &self.typical.as_ref()?.1, None, None).ok()
    }

    fn fill_in(&mut self, setup: &mut Setup) {
        let Step::Factor(factor) = setup.step else { return };
        let problem = Setup { width: 3, step: Step::Factor(1.0), ..setup.clone() };
        let known =
            self.critical_steps.iter().find(|(known, _)| *known == problem).map(|&(_, step)| step);
        let Some(step) = known.or_else(|| problem.critical_step().ok()) else { return };
        if known.is_none() && self.critical_steps.len() < 1000 {
            self.critical_steps.push((problem, step));
        }
        setup.step = Step::Dt(factor * step);
    }
}

/// The rows of one run. Nothing that goes wrong in it ends the study.
pub(super) fn perform(grid: &Design, run: usize, cache: &mut Cache) -> Vec<RowResult> {
    let count = grid.rows_per_run();
    let attempt = || {
        let (settings, notes) = (grid.settings(run * count), &mut Notes::default());
        match settings.kind() {
            Kind::Stencil => {
                settings.check(Call::Train, Kind::Stencil).map_err(|error| error.to_string())?
            }
            kind @ (Kind::Transport | Kind::Monotone | Kind::Wave) => {
                let find = if kind == Kind::Wave { Finding::of_wave } else { Finding::of_flux };
                let row = |row| find(&grid.settings(row)).map_err(|error| error.to_string());
                return Ok((run * count..(run + 1) * count).map(row).collect());
            }
        }
        let caps: Vec<usize> = match grid.find("max_iterations") {
            Some(factor) => {
                grid.factors()[factor].values.iter().filter_map(|cap| cap.parse().ok()).collect()
            }
            None => vec![settings.max_iterations()],
        };
        let mut task = Task::of(&settings, grid.defaults, cache.cases.as_ref(), notes)
            .map_err(|error| error.to_string())?;
        cache.fill_in(&mut task.setup);
        if let Cases::Generated(generated) = &task.cases {
            cache.cases = Some(generated.clone());
        }
        let mut rows: Vec<RowResult> = Vec::new();
        for model in run_to_caps(&task, &caps, notes) {
            let earlier = rows.last().and_then(|row| row.as_ref().ok());
            rows.push(
                model
                    .map(|model| Finding::of(&model, earlier, |scheme| cache.chaos(scheme)))
                    .map_err(|error| error.to_string()),
            );
        }
        Ok(rows)
    };
    let outcome = catch_unwind(AssertUnwindSafe(attempt))
        .unwrap_or(Err("it panicked, which is a bug".into()));
    outcome.unwrap_or_else(|reason: String| vec![Err(reason); count])
}
