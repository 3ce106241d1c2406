//! `gradcheck` for a flux.

use std::path::{Path, PathBuf};

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::core::advice::{Advice, Notes};
use crate::core::error::{Result, within};
use crate::core::export::Record;
use crate::core::gradient_check::{Agreement, GradientCheck};
use crate::core::limits;
use crate::core::output::check_outputs;
use crate::data::{Data, read_gradient};
use crate::driver::{Judgement, serialize_check, weak_check};
use crate::flux::export::{TrainingSet, flux_case};
use crate::flux::limiter;
use crate::flux::limiter::with_live_units;
use crate::flux::model::Flux;
use crate::flux::rule::{Rule, RuleKind};
use crate::flux::table::{starting_table, table_waves};
use crate::settings::{Call, Settings};
use crate::stencil::export::CaseFormat;

/// The gradient of a flux's loss by its table, computed in every way, and the verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FluxGradients {
    /// Whether all agree. A check too weak to see any error does not pass a gradient of yours.
    pub passed: bool,
    /// Whether all agree only because rounding is as large as they are.
    pub inconclusive: bool,
    /// The flux that was checked.
    pub flux: Flux,
    /// Our gradients, row by row: `autograd` through sweeps on a grid, `spectral` through waves as in
    /// training, and `backprop` by hand. `fused` is empty. A monotone flux has only `autograd`,
    /// through stock operations, and `fused`.
    pub check: GradientCheck,
    /// The name of each entry, such as `r[-1,2]` for C² at j = −1.
    pub entries: Vec<String>,
    /// The gradient that `against` gave, and how it compares.
    pub against: Option<(Vec<f64>, Agreement)>,
    /// What to know before relying on it.
    pub advice: Vec<Advice>,
    training_set: TrainingSet,
    inputs: Vec<PathBuf>,
}

/// Checks the gradient at a flux, or else at the table that training starts from for the settings'
/// `kind` and `width`. It also takes `against`, and the settings of the loss.
pub fn gradcheck_flux(flux: Option<&Flux>, settings: &Settings) -> Result<FluxGradients> {
    settings
        .check_flux(Call::Gradcheck, flux.map_or(RuleKind::asked(settings).into(), Flux::kind))?;
    let flux = match (flux, settings.given().find(|key| ["width", "units"].contains(&key.name))) {
        (Some(_), Some(key)) => return Err(key.refusal("the model has its own")),
        (Some(flux), _) => flux.clone(),
        (None, _) => match RuleKind::asked(settings) {
            RuleKind::Table => Rule::Table(starting_table(settings)?).into(),
            RuleKind::Limiter => Rule::Limiter(with_live_units(settings)?).into(),
        },
    };
    let (matrices, mut notes) = (flux.rule.matrices(), Notes::default());
    let theirs = settings.against.as_ref().map(|data| flux.read_theirs(data)).transpose()?;
    let (check, training_set, entries) = match &flux.rule {
        Rule::Table(table) => {
            let waves = table_waves(settings, flux.band())?;
            let (powers, reach) = (table.shape()[1], table.reach() as isize);
            let name = |entry: usize| {
                format!("r[{},{}]", (entry / powers) as isize - reach, entry % powers)
            };
            (
                GradientCheck::of_table(table, &waves)?,
                TrainingSet::Waves(waves),
                (0..table.values().len()).map(name).collect(),
            )
        }
        Rule::Limiter(limiter) => {
            settings
                .unroll
                .map(|steps| within("unroll", steps, 1, limits::STOCK_CLIPS))
                .transpose()?;
            let fronts = limiter::training_fronts(settings, 16)?.roughened();
            let names = matrices.iter().flat_map(|&(name, [rows, columns], _)| {
                (0..rows * columns)
                    .map(move |entry| format!("{name}[{},{}]", entry / columns, entry % columns))
            });
            (
                GradientCheck::of_limiter(limiter, &fronts)?,
                TrainingSet::Fronts(fronts),
                names.collect(),
            )
        }
    };
    notes.extend(weak_check(&check));
    let inputs = settings.inputs().map(PathBuf::from).collect();
    let (passed, inconclusive, against, advice) = (false, false, None, notes.finish());
    FluxGradients {
        passed,
        inconclusive,
        entries,
        flux,
        check,
        against,
        advice,
        training_set,
        inputs,
    }
    .judged(theirs)
}

impl Flux {
    /// Reads a gradient by its weights.
    pub(crate) fn read_theirs(&self, data: &Data) -> Result<Vec<f64>> {
        read_gradient(data, &[self.rule.matrices()[0].0], self.rule.values().len())
    }
}

impl FluxGradients {
    /// Writes the table, the waves and our gradient to an `.npz` or `.json` file, as a case for other
    /// gradient code.
    pub fn dump(&self, path: impl AsRef<Path>) -> Result<()> {
        check_outputs(&[("dump", Some(path.as_ref()))], &self.inputs)?;
        CaseFormat::of(path.as_ref())?.write(&self.record(), path.as_ref())
    }

    pub(crate) fn record(&self) -> Record {
        flux_case(&self.flux, &self.training_set, &self.check)
    }

    /// With the verdict on our gradients, and on any of the caller's.
    pub(crate) fn judged(self, theirs: Option<Vec<f64>>) -> Result<Self> {
        let Judgement { passed, inconclusive, against } = Judgement::of(&self.check, theirs)?;
        Ok(Self { passed, inconclusive, against, ..self })
    }
}

impl Serialize for FluxGradients {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (against, mut map) =
            (self.against.as_ref().map(|it| &it.1), serializer.serialize_map(None)?);
        serialize_check(&mut map, self.flux.kind(), &self.check, against, self.passed)?;
        map.end()
    }
}
