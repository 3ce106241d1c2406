//! `simulate`: steps a model on the grid.

use super::concerns::lost_in_chaos;
use super::reference::{self, with_speeds_met};
use super::regridding::{adapted, lost_accuracy, step_for};
use crate::core::{Advice, Exact, Kind, Notes, Result, Short, within};
use crate::data::DataSummary;
use crate::driver::{FrameLayout, Sink};
use crate::settings::Settings;
use crate::stencil::boundaries;
use crate::stencil::cases::{Recording, Window};
use crate::stencil::chaos::{Chaos, measure_chaos};
use crate::stencil::evaluate::{Run, RunPlan, Source};
use crate::stencil::model::Model;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::Stability;

/// A run of a model, and its error.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Simulation {
    /// The kind of model, which is always a stencil.
    pub kind: Kind,
    /// The scheme, with the points, the step and the speeds of the run.
    #[serde(skip)]
    pub scheme: Scheme,
    /// How long the run was, and its errors.
    #[serde(flatten)]
    pub run: Run,
    /// For a chaotic equation, the errors that mean something: against the reference, or else generated cases.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chaos: Option<Chaos>,
    /// The stability of the scheme as it was run.
    pub stability: Stability,
    /// What was understood of the data that the run started from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<DataSummary>,
    /// What to know before relying on the run.
    #[serde(serialize_with = "crate::core::serialize_advice")]
    pub advice: Vec<Advice>,
}

pub(crate) fn simulate_stencil(
    model: &Model,
    sink: Option<Sink>,
    settings: &Settings,
    notes: &mut Notes,
) -> Result<Simulation> {
    let mut scheme = adapted(model.scheme(), settings)?;
    let recording = reference::open(settings, model, &scheme, notes)?;
    if settings.dt.is_none() && scheme.dt() != model.scheme().dt() {
        if let Some(gap) = recording
            .as_ref()
            .and_then(Recording::frame_dt)
            .filter(|&gap| Window::new(&scheme, Some(gap), 1).is_err())
        {
            scheme = scheme.with_dt(Window::step_below(gap, scheme.dt()))?;
        }
        notes.note(format!(
            "on {} points the step is {}; `dt` sets another",
            scheme.grid().points(),
            Exact(scheme.dt())
        ));
    }
    let scheme = with_speeds_met(&scheme, recording.as_ref(), notes)?;
    let at_rest = if recording.is_none() {
        settings.boundary_data(scheme.grid().ends(), (model.measures(), 0.0), notes)?
    } else {
        [None, None]
    };
    let source = match &recording {
        Some(recording) if settings.initial.is_some() => Source::Initial(recording),
        Some(recording) => Source::Reference(recording),
        None if at_rest.iter().any(Option::is_some) => Source::Rest(&at_rest),
        None => Source::Test,
    };

    let plan = RunPlan::new(&scheme, source, settings.until)?;
    notes.extend_with_notes(super::meaning::units(model));
    if recording.is_none() {
        notes.extend_with_notes(super::meaning::learned_equation(model.scheme()));
    }
    if let Some(until) = settings.until.filter(|&until| until < 0.5 * scheme.dt()) {
        notes.note(format!(
            "`until = {}` is under half a step, so the run takes one step of {}",
            Short(until),
            Short(scheme.dt())
        ));
    }
    let stability = Stability::of(&scheme);
    if stability.stable {
        notes.extend(lost_accuracy(model, &scheme));
    } else {
        let like_the_model = step_for(model.scheme(), &scheme).filter(|&dt| dt != scheme.dt());
        notes.add(Advice::UnstableRun { dt: like_the_model });
    }
    notes.extend(boundaries::unresolved_layer(&scheme));
    notes.extend(boundaries::loses_heat(&scheme));
    let run = match sink {
        Some(sink) => record(&plan, &scheme, sink, settings, notes)?,
        None => plan.simulate(None, notes)?,
    };
    let reference = if settings.reference.is_some() { recording.as_ref() } else { None };
    let long_run = run.climate.clone().map(|climate| (climate, run.time));
    let chaos =
        long_run.and_then(|it| measure_chaos(&scheme, reference, Some(it), notes)).map(|it| it.0);
    if stability.stable
        && let Some(reference) = reference
    {
        notes.extend(chaos.as_ref().and_then(lost_in_chaos));
        if !scheme.is_chaotic() {
            notes.extend(notes.poor_fit(run.max_error, reference.survey().signal()));
        }
    }
    let data = recording.map(|recording| recording.trajectories().summary());
    Ok(Simulation {
        kind: Kind::Stencil,
        scheme,
        run,
        chaos,
        stability,
        data,
        advice: notes.given(),
    })
}

/// Runs a plan, and gives the sink the frames that it and `every` ask for.
fn record(
    plan: &RunPlan,
    scheme: &Scheme,
    sink: Sink,
    settings: &Settings,
    notes: &mut Notes,
) -> Result<Run> {
    let (steps, keeps_last) = (plan.steps, sink.keeps_last());
    let asked = settings.every.unwrap_or(sink.interval(steps));
    let asked = if keeps_last { asked.min(steps as usize) } else { asked };
    let every = within("every", asked, 1, steps as usize)? as u64;
    let last = if keeps_last { steps } else { steps / every * every };
    let cases = (plan.cases() > 1).then_some(plan.cases());
    let shape = cases
        .into_iter()
        .chain([last.div_ceil(every) as usize + 1, scheme.grid().points()])
        .collect();
    let x = (0..scheme.grid().points()).map(|k| k as f64 * scheme.grid().spacing()).collect();
    let layout = FrameLayout { shape, dt: scheme.dt(), x, labels: None };
    sink.record(
        layout,
        |run: &Run| run.diverged,
        |observer| {
            if last < steps {
                notes
                    .note(format!("the last frame written is {last}, and the run ends at {steps}"));
            }
            let mut some = |step, frame: &[f64]| {
                if step % every == 0 || step == last { observer(step, frame) } else { Ok(()) }
            };
            plan.simulate(Some(&mut some), notes)
        },
    )
}
