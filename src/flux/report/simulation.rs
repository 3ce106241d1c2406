//! `simulate` for a flux: carries a field through a flow.

use serde::Serialize;

use super::labels::frame_labels;
use super::problem::Problem;
use crate::core::{Advice, Error, Kind, Notes, Result};
use crate::driver::{FrameLayout, Sink};
use crate::flux::model::Flux;
use crate::flux::problem::TransportProblem;
use crate::flux::run::{FlowRun, RunResult, TransportMethod};
use crate::flux::stability::{FlowStability, FluxStability};
use crate::settings::Settings;

/// A run of a flux, and its error.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FluxSimulation {
    /// The kind of the flux.
    pub kind: Kind,
    /// What was run.
    #[serde(flatten)]
    pub problem: Problem,
    /// The run's steps and errors.
    #[serde(flatten)]
    pub run: FlowRun,
    /// Whether `assurance` says that the variance cannot grow.
    pub flow_check: bool,
    /// What is known of the variance in this flow.
    pub assurance: FlowStability,
    /// The flux's own stability.
    pub stability: FluxStability,
    /// The field at the end, in which x varies fastest. Land is NaN.
    #[serde(skip)]
    pub field: Vec<f64>,
    /// What to know before relying on the run.
    #[serde(serialize_with = "crate::core::serialize_advice")]
    pub advice: Vec<Advice>,
}

pub(crate) fn simulate_flux(
    flux: &Flux,
    sink: Option<Sink>,
    settings: &Settings,
    notes: &mut Notes,
) -> Result<FluxSimulation> {
    let (problem, stability) =
        (settings.transport_problem(flux.rule.is_monotone(), notes)?, flux.rule.stability());
    flux.rule.check_problem(&problem)?;
    let assurance = flux.rule.stability_in(&problem, stability.certified)?;
    if !stability.certified {
        notes.add(Advice::UncertifiedFlux);
    } else if assurance == FlowStability::Failed {
        notes.add(Advice::FlowCheckFails { is_damped: problem.physics.damps });
    }
    let method = TransportMethod::Flux(&flux.rule);
    let RunResult { run, field, .. } = match sink {
        Some(sink) => record(method, &problem, sink, settings)?,
        None => method.run(&problem, None)?,
    };
    Ok(FluxSimulation {
        kind: flux.kind(),
        problem: Problem::of(&problem),
        run,
        flow_check: matches!(assurance, FlowStability::Proved | FlowStability::Checked),
        assurance,
        stability,
        field: problem.chart.unrolled(field),
        advice: notes.given(),
    })
}

/// Runs a method, and gives the sink the last frame and those at the interval that `every`, or else the sink, asks
/// for.
fn record(
    method: TransportMethod,
    problem: &TransportProblem,
    sink: Sink,
    settings: &Settings,
) -> Result<RunResult> {
    let (domain, steps) = (&problem.chart.domain, method.steps(problem)?);
    let every = match settings.every.unwrap_or(sink.interval(steps)) {
        0 => return Err(Error::invalid("every", 0, "is outside the limits; use 1 or more")),
        every => every as u64,
    };
    let count = steps.div_ceil(every) as usize + 1;
    let shape = [count].into_iter().chain(domain.points().into_iter().rev()).collect();
    let (x, dt) = (
        problem.chart.unrolled(problem.chart.axes[0].stored.clone()),
        problem.until / steps as f64,
    );
    sink.record(
        FrameLayout { shape, dt, x, labels: Some(frame_labels(problem)) },
        |it: &RunResult| it.run.diverged,
        |show| method.run(problem, Some((every, show))),
    )
}
