//! The largest step at which a certified stencil meets a target for its error.

use super::choice::MOST_CFL;
use super::outcome::Outcome;
use super::stable;
use super::task::Task;
use crate::core::{Error, Notes, Result, Short, Tally, UnseenError, max_norm};
use crate::stencil::cases::{Cases, Generated, Recording, Window, Windows};
use crate::stencil::evaluate::{Given, RunPlan, Source, Trace};
use crate::stencil::problem::Truth;
use crate::stencil::scheme::Scheme;

/// Each rung of the ladder is 2^(−1/4) of the one above, down to 1/1024 of the first.
const RUNGS: i32 = 40;
const FRESH_CASES: usize = 16;

/// Walks down a ladder of steps that does not depend on `target`, so that a tighter one never
/// gives a larger step. The error is not monotone in the step, which rules out bisection.
pub(crate) fn train_to_target(
    start: &Scheme,
    target: f64,
    task: &Task,
    held_out: Option<&Recording>,
    tally: &mut Tally,
    notes: &mut Notes,
) -> Result<(Outcome, UnseenError)> {
    if start.is_chaotic() && task.settings.until.is_none() && held_out.is_some() {
        let reason =
            "needs `until` for a chaotic equation, whose error over all of a file means nothing";
        return Err(Error::invalid("target-error", Short(target), reason));
    }
    let (mut best, mut refusal) = (None::<(f64, f64)>, None);
    let mut steps = ladder(start);
    if task.has_chosen_integrator {
        let most = MOST_CFL * start.dt() / start.fastest().cfl();
        steps.iter_mut().for_each(|dt| *dt = dt.min(most));
        steps.dedup();
    }
    if let Cases::Recorded(recording) = &task.cases {
        let frame_dt = recording.frame_dt().unwrap_or(start.dt());
        steps.iter_mut().for_each(|dt| *dt = Window::step_below(frame_dt, *dt));
        steps.dedup();
        let fits = |scheme: Scheme| {
            let reaches = held_out.is_none_or(|held| {
                RunPlan::new(&scheme, Source::Reference(held), task.settings.until).is_ok()
            });
            reaches && Windows::new(&scheme, &task.cases, task.settings.unroll()).is_ok()
        };
        steps.retain(|&dt| start.with_dt(dt).is_ok_and(fits));
        held_out
            .map(|held| RunPlan::new(start, Source::Reference(held), task.settings.until))
            .transpose()?;
    }
    for dt in steps {
        if tally.is_cancelled() {
            return Err(Error::Cancelled);
        }
        tally.budget = tally.iterations.saturating_add(task.settings.max_iterations());
        let outcome = match stable::train_stable(&start.with_dt(dt)?, task, tally, notes) {
            Err(error @ Error::NoScheme { .. }) => {
                refusal = Some(error);
                continue;
            }
            other => other?,
        };
        let least = best.map_or(f64::INFINITY, |(error, _)| error);
        let unseen = match (&task.cases, held_out) {
            (Cases::Generated(generated), _) => {
                let judged = Generated { decay: task.judged_decay, ..generated.clone() };
                fresh_error(&outcome.scheme, &judged, task.settings.until, least)?
            }
            (_, Some(held_out)) => held_out_error(&outcome.scheme, held_out, task.settings.until)?,
            (_, None) => unreachable!("a task refuses a target on a file without a holdout"),
        };
        let error = unseen.relative;
        tracing::debug!("dt = {}: the error reaches {}", Short(dt), Short(error));
        if error < target {
            return Ok((outcome, unseen));
        }
        if error < least {
            best = Some((error, dt));
        }
    }
    let reason = match (best, refusal) {
        (None, Some(refusal)) => return Err(refusal),
        (Some((error, dt)), _) => format!("the best is {}, at `dt = {}`", Short(error), Short(dt)),
        (None, None) => "every run overflowed".into(),
    };
    let remedy =
        "try a larger `width`, more `points`, a shorter `until` or a looser `target_error`";
    Err(Error::NoScheme {
        reason: format!(
            "none found: no step keeps the error below {}; {reason}; {remedy}",
            Short(target)
        ),
    })
}

/// The steps to try, down from the one in which a wave crosses, or diffusion spans, all that a step reaches.
fn ladder(start: &Scheme) -> Vec<f64> {
    let top = start.longest_step(0);
    (0..=RUNGS).map(|rung| top * (-0.25 * f64::from(rung)).exp2()).collect()
}

fn held_out_error(
    scheme: &Scheme,
    held_out: &Recording,
    until: Option<f64>,
) -> Result<UnseenError> {
    let run = RunPlan::new(scheme, Source::Reference(held_out), until)?
        .simulate(None, &mut Notes::default())?;
    Ok(UnseenError { relative: run.max_error / held_out.survey().signal(), until: run.time })
}

/// The largest error, relative to each case's largest value, on cases that training has not seen.
/// The search stops early once that error is above `enough`.
fn fresh_error(
    scheme: &Scheme,
    generated: &Generated,
    until: Option<f64>,
    enough: f64,
) -> Result<UnseenError> {
    let fresh = Generated {
        cases: FRESH_CASES,
        seed: !generated.seed,
        case_points: None,
        ..generated.clone()
    };
    let (host, until) = (fresh.host(scheme)?, until.unwrap_or(scheme.horizon()));
    let schemes = if host.equation().is_linear() { host.at_speeds(3) } else { vec![host.clone()] };
    let mut worst: f64 = 0.0;
    for series in fresh.starts(&host)? {
        // On a fine grid most modes are far too small to matter, and would only cost time.
        let series = series.without_tail(1e-14);
        let signal = max_norm(
            Truth::new(&series, *host.equation(), *host.grid()).at(0.0).unwrap_or_default(),
        );
        let resolved = Truth::new(&series, *host.equation(), *host.grid()).resolved_until(until);
        if resolved < until {
            let reason = format!(
                "is too long for `target_error`: a case becomes too steep to resolve after {}; use less",
                Short(resolved)
            );
            return Err(Error::invalid("until", Short(until), reason));
        }
        for scheme in &schemes {
            worst = max_norm([
                worst,
                Trace::of(scheme, &series, until, Given::OneFrame).max_error() / signal,
            ]);
        }
        if worst > enough {
            break;
        }
    }
    Ok(UnseenError { relative: worst, until })
}
