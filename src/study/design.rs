//! The experiments of a study: every combination of some values of some settings.

use std::collections::HashMap;

use crate::core::{Error, Kind, Method, Optimizer, Result, limits};
use crate::settings::{Call, Form, Key, Settings};
use crate::stencil::settings::Defaults;

/// The settings that every table shows, in the order in which their rows are nested.
pub(super) const MAIN_KEYS: [&str; 11] = [
    "method",
    "diffusivity",
    "decay",
    "points",
    "width",
    "integrator",
    "dt_factor",
    "unroll",
    "cases",
    "max_iterations",
    "seed",
];

/// Experiments that differ in this setting alone are snapshots of one run, so it varies fastest from row to row.
const CAPS: &str = "max_iterations";

/// The one setting of training whose result depends on the machine.
pub(super) const TIME_LIMIT: &str = "time_limit";

/// The setting of this name or alias, if a study can have it.
pub(super) fn study_key(name: &str) -> Option<&'static Key> {
    Key::find(name).filter(|key| key.is_taken_by(Call::Train) && key.name != TIME_LIMIT)
}

/// A setting and its values, as text.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Factor {
    pub key: String,
    pub values: Vec<String>,
}

pub(super) struct Design {
    factors: Vec<Factor>,
    /// The setting that each factor is.
    keys: Vec<&'static Key>,
    pub(super) defaults: Defaults,
}

impl Design {
    /// Sorts the factors, so that one grid has one order of rows however it was written.
    pub(super) fn new(mut factors: Vec<Factor>, defaults: Defaults) -> Result<Self> {
        limits::EXPERIMENTS
            .check(factors.iter().map(|factor| factor.values.len() as f64).product())?;
        let place = |key: &str| MAIN_KEYS.iter().position(|main| *main == key).unwrap_or(1);
        factors.sort_by_key(|factor| (factor.key == CAPS, place(&factor.key), factor.key.clone()));
        if let Some(caps) = factors.last_mut().filter(|factor| factor.key == CAPS) {
            caps.values.sort_by_key(|cap| cap.parse::<usize>().ok());
        }
        let key = |factor: &Factor| {
            let reads_all = |key: &&Key| {
                let read = |value: &String| key.set(&mut Settings::default(), value.as_ref());
                !factor.values.is_empty() && factor.values.iter().all(|value| read(value).is_ok())
            };
            study_key(&factor.key).filter(reads_all).ok_or_else(|| {
                let reason =
                    format!("whose {} this version cannot read", factor.key.escape_debug());
                Error::invalid("output", "has a grid", reason)
            })
        };
        Ok(Self { keys: factors.iter().map(key).collect::<Result<_>>()?, factors, defaults })
    }

    pub(super) fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// The values of the factors that can name a file.
    pub(super) fn paths(&self) -> impl Iterator<Item = &String> {
        let factors = self.factors.iter().zip(&self.keys);
        factors
            .filter(|(_, key)| matches!(key.form, Form::Path | Form::Data | Form::NumberOrData))
            .flat_map(|(factor, _)| &factor.values)
    }

    pub(super) fn seeds(&self) -> &[String] {
        self.find("seed").map_or(&[], |factor| &self.factors[factor].values)
    }

    /// Maps a run's number in the same grid with other `seeds` to its number in this grid, if it has one.
    pub(super) fn renumbering(&self, seeds: &[String]) -> impl Fn(usize) -> Option<usize> + use<> {
        let ours: HashMap<_, _> = self.seeds().iter().zip(0..).collect();
        let levels: Vec<Option<usize>> = seeds.iter().map(|seed| ours.get(seed).copied()).collect();
        // From one run to the next, the seed varies fastest.
        let count = self.seeds().len();
        move |run: usize| {
            let rest = run.checked_div(levels.len())?;
            rest.checked_mul(count)?.checked_add(levels[run % levels.len()]?)
        }
    }

    /// The number of experiments.
    pub(super) fn rows(&self) -> usize {
        self.factors.iter().map(|factor| factor.values.len()).product()
    }

    /// How many consecutive rows one run gives.
    pub(super) fn rows_per_run(&self) -> usize {
        self.factors
            .last()
            .filter(|factor| factor.key == CAPS)
            .map_or(1, |factor| factor.values.len())
    }

    pub(super) fn runs(&self) -> usize {
        self.rows() / self.rows_per_run()
    }

    /// Which of `shards` shards has a run. A plain remainder could give one shard all of a factor's
    /// most expensive value, so the deal is rotated after each round.
    pub(super) fn shard_of(run: usize, shards: usize) -> usize {
        (run + ((run / shards) as u64).wrapping_mul(0x9E37_79B9).wrapping_shr(16) as u32 as usize)
            % shards
    }

    /// The factors that vary, other than the seed.
    pub(super) fn varying(&self) -> impl Iterator<Item = usize> {
        (0..self.factors.len()).filter(|&factor| {
            self.factors[factor].values.len() > 1 && self.factors[factor].key != "seed"
        })
    }

    /// Whether the study learns fluxes. A grid has one kind.
    pub(super) fn has_fluxes(&self) -> bool {
        match self.settings(0).kind() {
            Kind::Stencil | Kind::Wave => false,
            Kind::Transport | Kind::Monotone => true,
        }
    }

    /// Whether any of the study's lines has boundaries.
    pub(super) fn has_ends(&self) -> bool {
        self.find("left")
            .is_some_and(|factor| self.factors[factor].values.iter().any(|end| end != "periodic"))
    }

    /// Whether any of the study's equations may have δ or γ.
    pub(super) fn has_higher_terms(&self) -> bool {
        ["dispersivity", "hyperdiffusivity", "fit"].into_iter().any(|key| self.find(key).is_some())
    }

    /// Which factor has this key.
    pub(super) fn find(&self, key: &str) -> Option<usize> {
        self.keys.iter().position(|known| known.name == key || known.alias == Some(key))
    }

    /// Which of a factor's values a row has.
    pub(super) fn level(&self, row: usize, factor: usize) -> usize {
        row / self.stride(factor) % self.factors[factor].values.len()
    }

    /// How many rows lie between one value of a factor and the next.
    pub(super) fn stride(&self, factor: usize) -> usize {
        self.factors[factor + 1..].iter().map(|factor| factor.values.len()).product()
    }

    pub(super) fn settings(&self, row: usize) -> Settings {
        self.combine((0..self.factors.len()).map(|factor| (factor, self.level(row, factor))))
    }

    /// Why the study can have no new runs, if its method of training has changed since it began.
    pub(super) fn why_closed(&self) -> Option<&'static str> {
        let reason = "the training of fluxes has changed since this study began";
        (self.has_fluxes() && !self.defaults.chooses).then_some(reason)
    }

    /// The settings with these levels of these factors, and defaults for the rest.
    pub(super) fn combine(&self, levels: impl IntoIterator<Item = (usize, usize)>) -> Settings {
        let mut settings = Settings::default();
        for (factor, level) in levels {
            let value = self.factors[factor].values[level].as_ref();
            self.keys[factor].set(&mut settings, value).expect("`new` has read every value");
        }
        // Every grid has a seed, and a transport flux or a wave scheme takes none.
        if !takes_seed(settings.kind()) {
            settings.seed.take_if(|seed| *seed == 0);
        }
        // A grid of several methods or optimisers may hold settings that only some of them have.
        let varies = |key| self.find(key).is_some_and(|it| self.factors[it].values.len() > 1);
        if settings.method() == Method::Stable && varies("method") {
            let of_paper = self.keys.iter().filter(|key| key.usage.method == Some(Method::Paper));
            of_paper.for_each(|key| key.clear(&mut settings));
            settings.learning_rate = None;
        }
        if varies("optimizer") {
            if settings.optimizer == Some(Optimizer::Adam) {
                settings.min_line_step = None;
            } else {
                settings.learning_rate = None;
            }
        }
        settings
    }
}

/// Whether anything in the training of a kind is random.
pub(super) fn takes_seed(kind: Kind) -> bool {
    match kind {
        Kind::Stencil | Kind::Monotone => true,
        Kind::Transport | Kind::Wave => false,
    }
}
