//! Where a method ended, and the model that records it.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::init::Init;
use super::task::Task;
use crate::core::{DataError, HoldoutError, Result, Stop, Tally, Training, UnseenError};
use crate::settings::Section;
use crate::stencil::cases::{Cases, Recording, Shapes};
use crate::stencil::evaluate::Run;
use crate::stencil::model::{Model, UNIT_KEYS};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::Proof;

pub(crate) struct Outcome {
    pub scheme: Scheme,
    pub loss: f64,
    pub stop: Stop,
    pub proof: Option<Proof>,
}

/// A model that has just been trained, and its proof if the method ran one.
pub(crate) type Trained = (Model, Option<Proof>);

impl Outcome {
    pub(crate) fn into_model(
        self,
        task: &Task,
        tally: &Tally,
        held_out: Option<&Recording>,
        unseen_error: Option<UnseenError>,
    ) -> Result<Trained> {
        let run = held_out.map(|held| Run::against(&self.scheme, held)).transpose()?;
        let data_error = match (held_out, &run, task.recording()) {
            (Some(held), Some(run), _) => Some(data_error(run, held, true)),
            // A file may be too long to run through, and still be trained on.
            (.., Some(all)) => {
                Run::against(&self.scheme, all).ok().map(|run| data_error(&run, all, false))
            }
            _ => None,
        };
        let training = Training {
            method: task.settings.method(),
            loss: self.loss,
            iterations: tally.iterations,
            evaluations: tally.evaluations,
            stop: tally.interruption().unwrap_or(self.stop),
            holdout_error: run
                .map(|run| HoldoutError { max_error: run.max_error, nrmse: run.nrmse }),
            data_error,
            unseen_error,
            settings: record(task, &self.scheme),
        };
        Ok((Model::trained(self.scheme, training), self.proof))
    }
}

fn data_error(run: &Run, data: &Recording, held_out: bool) -> DataError {
    DataError {
        max_error: run.max_error,
        nrmse: run.nrmse,
        signal: data.survey().signal(),
        held_out,
    }
}

/// What a model file records of the settings: those that have a default as they turned out, and
/// then all others that were given. A file's name would be a path, so it is left out.
fn record(task: &Task, scheme: &Scheme) -> IndexMap<String, Value> {
    let settings = &task.settings;
    let of_cases = match &task.cases {
        Cases::Generated(generated) => {
            let band = generated.points_per_wavelength;
            let case_points = if band.is_none() { generated.case_points } else { None };
            let shapes = match generated.shapes(scheme) {
                Shapes::Series => None,
                Shapes::Growing => Some("growing waves"),
                Shapes::Solitons => Some("solitons"),
            };
            vec![
                ("data", json!("generated")),
                ("cases", json!(generated.cases)),
                ("shapes", json!(shapes)),
                ("spin_up", json!(Some(generated.spin_up(scheme)).filter(|&time| time > 0.0))),
                ("decay", json!((band.is_none() && shapes.is_none()).then_some(generated.decay))),
                ("case_points", json!(case_points)),
                ("points_per_wavelength", json!(band)),
                ("seed", json!(generated.seed)),
                ("frame_dt", json!(task.data().and_then(Recording::frame_dt))),
            ]
        }
        Cases::Recorded(recording) => {
            let part = recording.trajectories();
            vec![
                ("data", json!("file")),
                ("cases", json!(part.cases())),
                ("frames", json!([part.frames_used().start, part.frames_used().end])),
                ("coarsen", json!(Some(part.coarsening()).filter(|&step| step > 1))),
                ("resample", json!(part.resampled)),
                ("frame_dt", json!(part.frame_dt)),
                ("holdout", json!(settings.holdout())),
            ]
        }
    };
    let others = [
        ("engine", json!(task.engine(scheme))),
        ("unroll", json!(settings.unroll())),
        ("seed", json!(if let Some(Init::Noise(seed)) = task.init { Some(seed) } else { None })),
        ("max_iterations", json!(settings.max_iterations())),
        ("init", json!(task.init.as_ref().map(Init::to_string))),
    ];
    let mut record: Vec<_> = of_cases.into_iter().chain(others).collect();
    for (key, measure) in UNIT_KEYS
        .into_iter()
        .zip(task.data().iter().flat_map(|it| it.trajectories().measures.iter()))
    {
        record.push((key, json!(measure.unit().and(measure.units.as_ref()))));
    }
    for key in settings.given().filter(|key| key.name != "method") {
        let is_new = record.iter().all(|&(name, _)| name != key.name);
        if is_new && matches!(key.section, Section::Training | Section::Cases) {
            record.push((key.name, key.json(settings)));
        }
    }
    let says_something =
        |(_, value): &(&str, Value)| !matches!(value, Value::Null | Value::Bool(false));
    record.into_iter().filter(says_something).map(|(key, value)| (key.into(), value)).collect()
}
