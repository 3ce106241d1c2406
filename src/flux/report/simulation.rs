//! `simulate` for a flux: carries a field through a flow.

use std::path::Path;

use serde::Serialize;

use crate::core::advice::{Advice, Notes};
use crate::core::error::{Error, Result};
use crate::core::model::Kind;
use crate::data::AXIS_NAMES;
use crate::driver::{FrameLayout, Sink};
use crate::flux::model::Flux;
use crate::flux::problem::TransportProblem;
use crate::flux::run::{FlowRun, RunResult, TransportMethod};
use crate::flux::stability::{FlowStability, FluxStability};
use crate::settings::{Call, Settings};

/// The problem of a run, as the settings and the files came to.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// The field and the flow, in words.
    #[serde(skip)]
    pub title: String,
    /// The cells along each axis, x first.
    pub points: Vec<usize>,
    /// The length of each.
    pub period: Vec<f64>,
    /// The axes that end in walls.
    pub walls: Vec<&'static str>,
    /// ν.
    pub diffusivity: f64,
    /// How long the run lasts.
    pub until: f64,
}

/// A run of a flux, and its error.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FluxSimulation {
    /// The kind of the flux.
    pub kind: Kind,
    /// What was run.
    #[serde(flatten)]
    pub problem: Problem,
    /// Its steps and its errors.
    #[serde(flatten)]
    pub run: FlowRun,
    /// Whether `assurance` says that the variance cannot grow.
    pub flow_check: bool,
    /// What is known of the variance in this flow.
    pub assurance: FlowStability,
    /// The flux's own stability.
    pub stability: FluxStability,
    /// The field at the end, in which x varies fastest.
    #[serde(skip)]
    pub field: Vec<f64>,
    /// What to know before relying on it.
    #[serde(skip)]
    pub advice: Vec<Advice>,
}

impl Problem {
    pub(super) fn of(problem: &TransportProblem) -> Self {
        let lines = &problem.physics.domain.lines;
        Self {
            title: problem.title.clone(),
            points: problem.physics.domain.points(),
            period: lines.iter().map(|line| line.period).collect(),
            walls: lines
                .iter()
                .zip(AXIS_NAMES)
                .filter(|it| it.0.has_walls)
                .map(|it| it.1)
                .collect(),
            diffusivity: problem.physics.diffusivity,
            until: problem.until,
        }
    }
}

impl Flux {
    /// Carries the settings' `shape`, `initial` or `reference` through their `flow`.
    pub fn simulate(&self, settings: &Settings) -> Result<FluxSimulation> {
        settings.refuse_every()?;
        self.simulate_by(settings, |method, problem| method.run(problem, None))
    }

    /// [Simulates](Self::simulate), and shows `on_frame` the frames 0, `every`, 2 `every` and so on,
    /// and the last, each with its step.
    pub fn simulate_with_frames(
        &self,
        settings: &Settings,
        mut on_frame: impl FnMut(u64, &[f64]),
    ) -> Result<FluxSimulation> {
        let mut show = |step, frame: &[f64]| {
            on_frame(step, frame);
            Ok(())
        };
        self.simulate_by(settings, |method, problem| {
            method.run(problem, Some((interval(settings, 1)?, &mut show)))
        })
    }

    /// [Simulates](Self::simulate), and streams those frames to an `.npy` file, or on a line to `.csv`.
    pub fn simulate_to_file(
        &self,
        path: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<FluxSimulation> {
        self.simulate_into(Sink::File(path.as_ref()), settings)
    }

    pub(crate) fn simulate_into(&self, sink: Sink, settings: &Settings) -> Result<FluxSimulation> {
        sink.check(settings.inputs())?;
        self.simulate_by(settings, |method, problem| {
            let (domain, steps) = (&problem.physics.domain, method.steps(problem)?);
            let every = interval(settings, sink.interval(steps))?;
            let count = steps.div_ceil(every) as usize + 1;
            let shape = [count].into_iter().chain(domain.points().into_iter().rev()).collect();
            let (spacing, dt) = (domain.lines[0].spacing(), problem.until / steps as f64);
            sink.record(FrameLayout { shape, dt, spacing, offset: 0.5 }, |show| {
                method.run(problem, Some((every, show)))
            })
        })
    }

    fn simulate_by(
        &self,
        settings: &Settings,
        run: impl for<'a> FnOnce(TransportMethod<'a>, &'a TransportProblem) -> Result<RunResult>,
    ) -> Result<FluxSimulation> {
        settings.check_flux(Call::Simulate, self.kind())?;
        let mut notes = Notes::default();
        let (problem, stability) = (settings.transport_problem(&mut notes)?, self.rule.stability());
        let assurance = self.rule.stability_in(&problem, stability.certified)?;
        notes.extend(match stability.certified {
            true => (assurance == FlowStability::Failed)
                .then_some(Advice::FlowCheckFails { is_damped: problem.physics.damps }),
            false => Some(Advice::UncertifiedFlux),
        });
        let RunResult { run, field, .. } = run(TransportMethod::Flux(&self.rule), &problem)?;
        Ok(FluxSimulation {
            kind: self.kind(),
            problem: Problem::of(&problem),
            run,
            flow_check: matches!(assurance, FlowStability::Proved | FlowStability::Checked),
            assurance,
            stability,
            field,
            advice: notes.finish(),
        })
    }
}

fn interval(settings: &Settings, default: usize) -> Result<u64> {
    match settings.every.unwrap_or(default) {
        0 => Err(Error::invalid("every", 0, "is outside the limits; use 1 or more")),
        every => Ok(every as u64),
    }
}
