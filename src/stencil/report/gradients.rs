//! `gradcheck`: our gradients beside one another, and beside the caller's.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use crate::core::advice::{Advice, Notes};
use crate::core::error::{Error, Result};
use crate::core::export::Record;
use crate::core::gradient_check::{Agreement, GradientCheck};
use crate::core::model::Kind;
use crate::core::output::check_outputs;
use crate::data::{Data, read_gradient};
use crate::driver::{Judgement, serialize_check, weak_check};
use crate::settings::{Call, Classical, Section, Settings};
use crate::stencil::boundaries::ClosureWaves;
use crate::stencil::cases::{Cases, Windows, diagnose};
use crate::stencil::export::{CaseFormat, is_case, read_case, row_case, window_case};
use crate::stencil::gradcheck::{Backprop, GradientMistake, mistake};
use crate::stencil::model::Model;
use crate::stencil::scheme::{Parts, Scheme};

/// The gradient of the loss at one scheme, computed in every way, and the verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gradients {
    /// Whether all agree. A check too weak to see any error does not pass a gradient of yours.
    pub passed: bool,
    /// Whether all agree only because rounding is as large as they are.
    pub inconclusive: bool,
    /// The scheme that was checked, on the grid of the cases.
    pub scheme: Scheme,
    /// The number of windows that the loss sums over.
    pub windows: usize,
    /// The steps in each.
    pub steps: usize,
    /// Our gradients.
    pub check: GradientCheck,
    /// The name of each entry, such as `w1[-2]`, and then of α's if that was checked.
    pub entries: Vec<String>,
    /// The gradient that `against` gave, and how it compares.
    pub against: Option<(Vec<f64>, Agreement)>,
    /// The likely mistake in that gradient, if it is a usual one.
    pub mistake: Option<GradientMistake>,
    /// With `deltas`, the 2-norm of the convolution layer's δ at each step back from the last.
    pub deltas: Option<Vec<f64>>,
    /// What to know before relying on it.
    pub advice: Vec<Advice>,
    pub(super) case: Subject,
    /// The files that it read, which a dump must not replace.
    pub(super) inputs: Vec<PathBuf>,
}

/// What the loss was taken over.
#[derive(Clone, Debug)]
pub(super) enum Subject {
    Windows(Box<Windows>),
    Rows(Box<ClosureWaves>),
}

/// Checks the gradient at a model, or else at the scheme and the weights of the settings.
///
/// It also takes `against`, `deltas`, `learn_alpha` and the settings that describe cases; or all
/// of the problem comes `from_dump`. With ends, the gradient is that by their rows, on exact waves.
pub fn gradcheck(model: Option<&Model>, settings: &Settings) -> Result<Gradients> {
    settings.check(Call::Gradcheck)?;
    if model.map_or(settings.wants_ends(), |model| model.scheme().has_ends()) {
        return super::row_gradients::gradcheck_closures(model, settings);
    }
    let mut notes = Notes::default();
    let windows = subject(model, settings, &mut notes)?;
    let scheme = windows.scheme.clone();
    let theirs = settings.against.as_ref().map(|data| read_theirs(data, &scheme)).transpose()?;
    if settings.learn_alpha == Some(true) {
        scheme.integrator().check_learnable()?;
    }
    let deltas = (settings.deltas == Some(true)).then(|| delta_sizes(&windows)).transpose()?;
    let parts = match settings.learn_alpha.unwrap_or(!scheme.integrator().is_standard()) {
        true => Parts::with_alpha(&scheme),
        false => Parts::of(&scheme),
    };
    let check = GradientCheck::of(&windows, &parts)?;
    notes.extend(weak_check(&check));
    let unjudged = Gradients {
        passed: false,
        inconclusive: false,
        against: None,
        mistake: None,
        entries: parts.names(&scheme),
        check,
        deltas,
        advice: notes.finish(),
        scheme,
        windows: windows.count(),
        steps: windows.window.steps(),
        case: Subject::Windows(windows.into()),
        inputs: settings.inputs().map(PathBuf::from).collect(),
    };
    unjudged.judged(theirs)
}

/// The windows to check on, without any part that is held out.
fn subject(model: Option<&Model>, settings: &Settings, notes: &mut Notes) -> Result<Windows> {
    let given_in =
        |sections: &[Section]| settings.given().find(|key| sections.contains(&key.section));
    let describing = given_in(&[Section::Scheme, Section::Weights, Section::Cases, Section::File]);
    // A dump with the caller's gradient in place of ours says all that is needed.
    let own_dump = || {
        let path = settings
            .against
            .as_ref()?
            .path()
            .filter(|_| model.is_none() && describing.is_none())?;
        is_case(path).then_some(path)
    };
    if let Some(path) = settings.from_dump.as_deref().or_else(own_dump) {
        if model.is_some() {
            return Err(Error::invalid(
                "from-dump",
                "cannot be used",
                "with a model; keep one of them",
            ));
        }
        return match describing {
            Some(key) => {
                Err(key.refusal("it cannot be used with a dump, which has all the settings"))
            }
            None => read_case(path),
        };
    }
    if let Some(key) = model.and(given_in(&[Section::Scheme, Section::Weights])) {
        return Err(key.refusal("it cannot be used with a model, which has its own scheme"));
    }
    let mut all = settings.open_cases(model, notes)?;
    let scheme = match model {
        Some(model) => model.scheme().clone(),
        None => {
            settings.scheme(&settings.setup_for(&mut all, notes)?, Classical::CenteredOrder(2))?
        }
    };
    let cases = match (all, settings.holdout()) {
        (Cases::Recorded(recording), Some(share)) => recording.split(share)?.0.into(),
        (all, _) => all,
    };
    let windows = Windows::new(&scheme, &cases, settings.unroll())?;
    if let Cases::Recorded(recording) = &cases {
        diagnose(recording, &scheme, false, notes)?;
    }
    Ok(windows)
}

fn delta_sizes(windows: &Windows) -> Result<Vec<f64>> {
    let reason =
        "the paper's tables, which cover only ab1 to ab5 on a linear equation without substeps";
    Backprop::new(windows, &Parts::of(&windows.scheme))?
        .ok_or_else(|| Error::invalid("deltas", "needs", reason))?
        .delta_sizes()
}

impl Gradients {
    /// Writes the frames, the scheme and our gradient to an `.npz` or `.json` file, as a case for
    /// other gradient code.
    pub fn dump(&self, path: impl AsRef<Path>) -> Result<()> {
        check_outputs(&[("dump", Some(path.as_ref()))], &self.inputs)?;
        CaseFormat::of(path.as_ref())?.write(&self.record()?, path.as_ref())
    }

    pub(crate) fn record(&self) -> Result<Record> {
        match &self.case {
            Subject::Windows(windows) => window_case(windows, &self.check),
            Subject::Rows(waves) => Ok(row_case(waves, &self.check)),
        }
    }

    /// With the verdict on our gradients, and on any of the caller's.
    pub(crate) fn judged(self, theirs: Option<Vec<f64>>) -> Result<Self> {
        let Judgement { passed, inconclusive, against } = Judgement::of(&self.check, theirs)?;
        let mistake = match (&against, &self.case) {
            (Some((theirs, agreement)), Subject::Windows(windows)) if !agreement.passed => {
                mistake(&self.check, theirs, windows)
            }
            _ => None,
        };
        Ok(Self { passed, inconclusive, against, mistake, ..self })
    }
}

/// Reads a gradient by the stencils of a scheme, or with ends by its rows.
pub(crate) fn read_theirs(data: &Data, scheme: &Scheme) -> Result<Vec<f64>> {
    let names: Vec<_> = scheme.stencils().map(|(term, _)| term.stencil).collect();
    match scheme.has_ends() {
        true => read_gradient(data, &["left, then right"], variables(scheme).len()),
        false => read_gradient(data, &names, scheme.width()),
    }
}

/// The weights that such a gradient is by.
pub(crate) fn variables(scheme: &Scheme) -> Vec<f64> {
    scheme.end_rows().map_or(scheme.weights().into(), |rows| rows.concat().concat())
}

#[derive(Serialize)]
struct Delta {
    steps_back: usize,
    size: f64,
}

impl Serialize for Gradients {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (against, mut map) =
            (self.against.as_ref().map(|it| &it.1), serializer.serialize_map(None)?);
        serialize_check(&mut map, Kind::Stencil, &self.check, against, self.passed)?;
        if let Some(sizes) = &self.deltas {
            let deltas = (0..).zip(sizes).map(|(steps_back, &size)| Delta { steps_back, size });
            map.serialize_entry("deltas", &deltas.collect::<Vec<_>>())?;
        }
        map.end()
    }
}
