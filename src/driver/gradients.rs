//! `gradcheck`: our gradients beside one another, and beside the caller's.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::core::{
    Advice, Agreement, CaseFormat, Error, GradientBlock, GradientCheck, GradientMistake, Kind,
    Mistaken, Notes, Page, Record, Result, advice_entries, check_outputs, norm,
};
use crate::data::Data;
use crate::settings::Settings;

/// A loss at some weights, as a family sets it up for a check of its gradient.
pub(crate) trait Subject: std::fmt::Debug + Send + Sync {
    /// The weights that the caller's gradient is by.
    fn weights(&self) -> Vec<f64>;

    /// The name of each weight, and then of any entries of α.
    fn entries(&self) -> Vec<String>;

    fn check(&self) -> Result<GradientCheck>;

    /// Reads the caller's gradient.
    fn read(&self, data: &Data) -> Result<Vec<f64>>;

    /// All that other code needs to compute the gradient.
    fn record(&self, check: &GradientCheck) -> Result<Record>;

    /// Adds the rows on the model and on its loss.
    fn describe(&self, loss: f64, report: &mut Page);

    /// The sizes of the paper's δ, if they were asked for.
    fn deltas(&self) -> Option<Vec<f64>> {
        None
    }

    /// The frames that the loss predicts.
    fn unroll(&self) -> usize;

    /// This loss over fewer frames.
    fn with_unroll(&self, unroll: usize) -> Result<Arc<dyn Subject>>;

    /// The gradients that the usual mistakes in this loss give.
    fn mistaken(&self, check: &GradientCheck) -> Result<Vec<Mistaken>>;

    /// How far a right gradient that is computed in `f32` may be from ours.
    fn single_precision_error(&self, check: &GradientCheck) -> f64 {
        1e-3 * norm(&check.autograd)
    }
}

/// The gradient of a model's loss, computed in every way, and the verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gradients {
    /// The kind of the model.
    pub kind: Kind,
    /// Whether all gradients agree. A check too weak to see any error does not pass a gradient of yours.
    pub passed: bool,
    /// Whether the gradients agree only because rounding is as large as they are.
    pub inconclusive: bool,
    /// Our gradients.
    pub check: GradientCheck,
    /// The weights that the gradients are taken at.
    pub weights: Vec<f64>,
    /// The name of each entry, such as `w1[-2]` or `r[-1,2]`, and then of α's if that was checked.
    pub entries: Vec<String>,
    /// The gradient that `against` gave, and how it compares.
    pub against: Option<(Vec<f64>, Agreement)>,
    /// The one usual mistake that reproduces a wrong gradient of yours.
    pub mistake: Option<GradientMistake>,
    /// All the usual mistakes that reproduce a wrong gradient. There are several where this case cannot tell them apart.
    pub possible_mistakes: Vec<GradientMistake>,
    /// How each block of a wrong gradient compares.
    pub blocks: Vec<GradientBlock>,
    /// The frames that the loss predicts.
    pub unroll: usize,
    /// After [`judge`](Self::judge), the least `unroll` at which a wrong gradient differs from ours.
    pub fewest_steps: Option<usize>,
    /// With `deltas`, the 2-norm of the convolution layer's δ at each step back from the last.
    pub deltas: Option<Vec<f64>>,
    /// What to know before relying on the check.
    pub advice: Vec<Advice>,
    pub(crate) subject: Arc<dyn Subject>,
    /// The files that the check read, which a dump must not replace.
    inputs: Vec<PathBuf>,
}

impl Gradients {
    pub(super) fn of(
        kind: Kind,
        subject: Arc<dyn Subject>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Self> {
        let theirs = settings.against.as_ref().map(|data| subject.read(data)).transpose()?;
        let inputs = settings.inputs().map(PathBuf::from).collect();
        let unjudged = Self::unjudged(kind, subject, inputs)?;
        let resolution = unjudged.check.resolution();
        notes.extend((resolution > 1e-3).then_some(Advice::WeakCheck { resolution }));
        Self { advice: notes.given(), ..unjudged }.judged(theirs)
    }

    fn unjudged(kind: Kind, subject: Arc<dyn Subject>, inputs: Vec<PathBuf>) -> Result<Self> {
        Ok(Self {
            kind,
            passed: false,
            inconclusive: false,
            check: subject.check()?,
            weights: subject.weights(),
            entries: subject.entries(),
            against: None,
            mistake: None,
            possible_mistakes: Vec::new(),
            blocks: Vec::new(),
            unroll: subject.unroll(),
            fewest_steps: None,
            deltas: subject.deltas(),
            advice: Vec::new(),
            subject,
            inputs,
        })
    }

    /// Judges a function that gives the gradient at a check's `weights`, over its `unroll` frames.
    ///
    /// If the gradient is wrong, the function is given checks of fewer frames, to find the `fewest_steps`. It may decline
    /// those by giving no gradient.
    pub fn judge(
        self,
        mut function: impl FnMut(&Self) -> Result<Option<Vec<f64>>>,
    ) -> Result<Self> {
        let missing = || {
            Error::invalid("gradient", "is missing,", "and only a shorter check may be declined")
        };
        let theirs = function(&self)?.ok_or_else(missing)?;
        let judged = self.judged(Some(theirs.clone()))?;
        if judged.blocks.is_empty() {
            return Ok(judged);
        }
        // The first few counts are tried in turn, since most mistakes show there. The rest are bisected.
        let (mut agrees, mut differs) = (0, judged.unroll);
        while agrees + 1 < differs {
            let unroll = if agrees < 6 { agrees + 1 } else { agrees.midpoint(differs) };
            let shorter = Self::unjudged(
                judged.kind,
                judged.subject.with_unroll(unroll)?,
                judged.inputs.clone(),
            )?;
            // The same numbers again come from a function that does not heed the check.
            let Some(gradient) = function(&shorter)?.filter(|it| *it != theirs) else {
                return Ok(judged);
            };
            *if shorter.check.judge(&gradient)?.passed { &mut agrees } else { &mut differs } =
                unroll;
        }
        Ok(Self { fewest_steps: Some(differs), ..judged })
    }

    /// Gives the verdict on our gradients, and on any of the caller's.
    fn judged(self, theirs: Option<Vec<f64>>) -> Result<Self> {
        let against =
            theirs.map(|theirs| self.check.judge(&theirs).map(|it| (theirs, it))).transpose()?;
        let wrong = against.as_ref().filter(|(_, agreement)| !agreement.passed);
        let all_agree = self.check.passed() && wrong.is_none();
        let inconclusive = all_agree && self.check.resolution() >= 1.0;
        let (possible_mistakes, blocks) = match wrong {
            Some((theirs, _)) => (
                self.check.mistakes_in(theirs, self.subject.mistaken(&self.check)?),
                self.check.blocks(theirs, &self.entries),
            ),
            None => Default::default(),
        };
        let mistake = if let [only] = possible_mistakes[..] { Some(only) } else { None };
        let passed = all_agree && !(inconclusive && against.is_some());
        Ok(Self {
            passed,
            inconclusive,
            against,
            mistake,
            possible_mistakes,
            blocks,
            fewest_steps: None,
            ..self
        })
    }

    /// Writes the weights, the cases and our gradient to an `.npz` or `.json` file, for other gradient code.
    pub fn dump(&self, path: impl AsRef<Path>) -> Result<()> {
        check_outputs(&[("dump", Some(path.as_ref()))], &self.inputs)?;
        CaseFormat::of(path.as_ref())?.write(&self.subject.record(&self.check)?, path.as_ref())
    }
}

#[derive(Serialize)]
struct ByMethod<'a> {
    autograd: &'a [f64],
    fused: Option<&'a [f64]>,
    spectral: &'a Option<Vec<f64>>,
    backprop: &'a Option<Vec<f64>>,
    finite_difference: &'a [f64],
}

impl<'a> From<&'a GradientCheck> for ByMethod<'a> {
    fn from(check: &'a GradientCheck) -> Self {
        let GradientCheck { autograd, fused, spectral, backprop, finite_difference, .. } = check;
        let fused = Some(&fused[..]).filter(|fused| !fused.is_empty());
        Self { autograd, fused, spectral, backprop, finite_difference }
    }
}

#[derive(Serialize)]
struct Against<'a> {
    #[serde(flatten)]
    agreement: &'a Agreement,
    mistake: Option<GradientMistake>,
    possible_mistakes: &'a [GradientMistake],
    blocks: &'a [GradientBlock],
    fewest_steps: Option<usize>,
}

#[derive(Serialize)]
struct Delta {
    steps_back: usize,
    size: f64,
}

impl Serialize for Gradients {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (check, mut map) = (&self.check, serializer.serialize_map(None)?);
        map.serialize_entry("kind", &self.kind)?;
        map.serialize_entry("loss", &check.loss)?;
        map.serialize_entry("gradients", &ByMethod::from(check))?;
        map.serialize_entry("alpha_gradients", &check.alpha.as_deref().map(ByMethod::from))?;
        map.serialize_entry("relative_difference", &check.relative_difference())?;
        map.serialize_entry("resolution", &check.resolution())?;
        let Self { mistake, ref possible_mistakes, ref blocks, fewest_steps, .. } = *self;
        let against = self.against.as_ref().map(|(_, agreement)| Against {
            agreement,
            mistake,
            possible_mistakes,
            blocks,
            fewest_steps,
        });
        map.serialize_entry("against", &against)?;
        map.serialize_entry("passed", &self.passed)?;
        if let Some(sizes) = &self.deltas {
            let deltas = (0..).zip(sizes).map(|(steps_back, &size)| Delta { steps_back, size });
            map.serialize_entry("deltas", &deltas.collect::<Vec<_>>())?;
        }
        map.serialize_entry("advice", &advice_entries(&self.advice))?;
        map.end()
    }
}
