//! `simulate`: steps a model on the grid.

use std::path::Path;

use super::concerns::lost_in_chaos;
use super::reference;
use super::reference::meeting;
use crate::core::advice::{Advice, Notes};
use crate::core::error::{Error, Result, within};
use crate::core::model::Kind;
use crate::data::DataSummary;
use crate::driver::{FrameLayout, Sink};
use crate::settings::{Call, Settings};
use crate::stencil::boundaries;
use crate::stencil::chaos::{Chaos, measure_chaos};
use crate::stencil::evaluate::{FrameObserver, Run, RunPlan, Source};
use crate::stencil::model::Model;
use crate::stencil::problem::Grid;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::Stability;

/// A run of a model, and its error.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Simulation {
    /// Always a stencil.
    pub kind: Kind,
    /// The scheme, with the points, the step and the speeds of the run.
    #[serde(skip)]
    pub scheme: Scheme,
    /// How long it was, and its errors.
    #[serde(flatten)]
    pub run: Run,
    /// For a chaotic equation, the errors that mean something: against the reference, or else generated cases.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chaos: Option<Chaos>,
    /// The stability of that scheme.
    pub stability: Stability,
    /// What was understood of the data that it started from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<DataSummary>,
    /// What to know before relying on it.
    #[serde(skip)]
    pub advice: Vec<Advice>,
}

/// Steps a model from the bump, or from the settings' `initial` or `reference`.
///
/// It also takes `until`, `points`, `dt`, `cases` and the settings that say how data is read.
///
/// A model with ends runs the pulse in place of the bump. Given `left_data` or `right_data` alone, it starts
/// from zero.
pub fn simulate(model: &Model, settings: &Settings) -> Result<Simulation> {
    settings.refuse_every()?;
    simulate_by(model, settings, |plan, _, notes| plan.simulate(None, notes))
}

/// [Simulates](simulate), and shows `on_frame` the frames 0, `every`, 2 `every` and so on, each with
/// its number. The cases come in turn, so a number 0 starts the next.
pub fn simulate_with_frames(
    model: &Model,
    settings: &Settings,
    mut on_frame: impl FnMut(u64, &[f64]),
) -> Result<Simulation> {
    simulate_by(model, settings, |plan, _, notes| {
        let mut observer = |step, frame: &[f64]| {
            on_frame(step, frame);
            Ok(())
        };
        sample(plan, interval(plan, settings.every.unwrap_or(1))?, false, &mut observer, notes)
    })
}

/// [Simulates](simulate), and streams those frames to an `.npy` or `.csv` file.
pub fn simulate_to_file(
    model: &Model,
    path: impl AsRef<Path>,
    settings: &Settings,
) -> Result<Simulation> {
    simulate_into(model, Sink::File(path.as_ref()), settings)
}

pub(crate) fn simulate_into(model: &Model, sink: Sink, settings: &Settings) -> Result<Simulation> {
    sink.check(settings.inputs())?;
    simulate_by(model, settings, |plan, scheme, notes| {
        let (steps, keeps_last) = (plan.steps, sink.keeps_last());
        let asked = settings.every.unwrap_or(sink.interval(steps));
        let every = interval(plan, if keeps_last { asked.min(steps as usize) } else { asked })?;
        let later = if keeps_last { steps.div_ceil(every) } else { steps / every };
        let cases = Some(plan.cases()).filter(|&cases| cases > 1);
        let shape = cases.into_iter().chain([later as usize + 1, scheme.grid().points()]).collect();
        let layout =
            FrameLayout { shape, dt: scheme.dt(), spacing: scheme.grid().spacing(), offset: 0.0 };
        sink.record(layout, |observer| sample(plan, every, keeps_last, observer, notes))
    })
}

fn simulate_by(
    model: &Model,
    settings: &Settings,
    run: impl FnOnce(&RunPlan, &Scheme, &mut Notes) -> Result<Run>,
) -> Result<Simulation> {
    settings.check(Call::Simulate)?;
    let (scheme, mut notes) = (adapted(model.scheme(), settings)?, Notes::default());
    let recording = reference::open(settings, model, &scheme, &mut notes)?;
    let scheme = meeting(&scheme, recording.as_ref(), &mut notes)?;
    let at_rest = if recording.is_none() {
        settings.end_data(scheme.grid().ends(), &mut notes)?
    } else {
        [None, None]
    };
    let source = match &recording {
        Some(recording) if settings.initial.is_some() => Source::Initial(recording),
        Some(recording) => Source::Reference(recording),
        None if at_rest.iter().any(Option::is_some) => Source::Rest(&at_rest),
        None => Source::Test,
    };
    if let Source::Initial(recording) = source {
        notes.extend(boundaries::unheeded_start(&scheme, recording)?);
    }
    let plan = RunPlan::new(&scheme, source, settings.until)?;
    let stability = Stability::of(&scheme);
    if !stability.stable {
        notes.add(instability(model.scheme(), &scheme));
    }
    notes.extend(
        boundaries::regridding(model, &scheme)
            .into_iter()
            .chain(boundaries::unresolved_layer(&scheme)),
    );
    let run = run(&plan, &scheme, &mut notes)?;
    let reference = recording.as_ref().filter(|_| settings.reference.is_some());
    let long_run = run.climate.clone().map(|climate| (climate, run.time));
    let chaos = long_run
        .and_then(|it| measure_chaos(&scheme, reference, Some(it), &mut notes))
        .map(|it| it.0);
    notes.extend(
        chaos.as_ref().filter(|_| reference.is_some() && stability.stable).and_then(lost_in_chaos),
    );
    if let Some(reference) = reference.filter(|_| stability.stable && !scheme.is_chaotic()) {
        notes.extend(notes.poor_fit(run.max_error, reference.survey().signal()));
    }
    let data = recording.map(|recording| recording.trajectories().summary());
    Ok(Simulation {
        kind: Kind::Stencil,
        scheme,
        run,
        chaos,
        stability,
        data,
        advice: notes.finish(),
    })
}

/// The steps from one frame that is shown to the next.
fn interval(plan: &RunPlan, every: usize) -> Result<u64> {
    Ok(within("every", every, 1, plan.steps as usize)? as u64)
}

fn sample(
    plan: &RunPlan,
    every: u64,
    keeps_last: bool,
    observer: FrameObserver,
    notes: &mut Notes,
) -> Result<Run> {
    let steps = plan.steps;
    let last = if keeps_last { steps } else { steps / every * every };
    if last < steps {
        notes.note(format!("the last frame written is {last}, and the run ends at {steps}"));
    }
    let mut some = |step, frame: &[f64]| match step % every == 0 || step == last {
        true => observer(step, frame),
        false => Ok(()),
    };
    plan.simulate(Some(&mut some), notes)
}

/// The model's weights with the points and the step that were asked for.
fn adapted(scheme: &Scheme, settings: &Settings) -> Result<Scheme> {
    let points = settings.line_points().unwrap_or(scheme.grid().points());
    if points < scheme.width() {
        let reason =
            format!("is fewer than the stencil's {}; use at least that many", scheme.width());
        return Err(Error::invalid("points", points, reason));
    }
    scheme
        .with_grid(Grid::new(points, scheme.grid().period())?.with_ends(scheme.grid().ends()))?
        .with_dt(settings.dt.unwrap_or(scheme.dt()))
}

fn instability(stored: &Scheme, used: &Scheme) -> Advice {
    let refinement = used.grid().spacing() / stored.grid().spacing();
    // A term of order k keeps its stability at one dt/h^k, so two terms have no such step.
    let terms = stored.equation().terms().iter().zip(stored.fastest().step_scales());
    let orders: Vec<_> = terms.filter(|it| it.1 != 0.0).map(|it| it.0.order as i32).collect();
    let power = if let [only] = orders[..] { only } else { 0 };
    let same = stored.dt() * refinement.powi(power);
    let can_match = power != 0 || refinement == 1.0;
    let dt = (can_match && (used.dt() / same - 1.0).abs() > 1e-9).then_some(same);
    Advice::UnstableRun { dt, can_match }
}
