//! A study as it is asked for, and what running it gives.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::blame::check_values;
use super::design::{Design, Factor, takes_seed};
use super::folder::Folder;
use super::grid_file;
use super::grid_file::{Entries, Entry, FileLine};
use super::manifest::Manifest;
use super::runner::run;
use super::summary::Statistics;
use super::table::write_table;
use crate::core::{Advice, AdviceEntry, Error, Notes, Result, advice_entries, within, write_bytes};
use crate::settings::Settings;
use crate::stencil::settings::Defaults;

/// Every combination of some values of some [`Settings`] of training, to be run into a folder.
///
/// Start from the default, which is one training, or from the [paper's](Self::paper). A later value
/// for a setting takes the place of an earlier one.
#[derive(Clone, Debug, Default)]
pub struct Study {
    entries: Entries,
    /// The settings of a file whose values have been replaced.
    replaced: Vec<&'static str>,
    /// A file without settings, which is surely not the one that was meant.
    empty_file: Option<FileLine>,
    jobs: Option<usize>,
    shard: Option<[usize; 2]>,
}

/// How far a study has got. It serialises to the JSON that the command prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StudyReport {
    /// The number of experiments in the study.
    pub experiments: usize,
    /// How many experiments are not done.
    pub remaining: usize,
    /// The study's statistics, unless only a shard was run.
    pub statistics: Option<Statistics>,
    /// What to know before relying on the study.
    pub advice: Vec<Advice>,
}

impl Study {
    /// The paper's 36,450 experiments, by its method.
    pub fn paper() -> Self {
        let entries = grid_file::parse("the preset".as_ref(), include_str!("paper.toml"));
        Self { entries: entries.expect("the preset is a valid grid"), ..Self::default() }
    }

    /// Adds the settings of a grid in a TOML file, which must have some unless the study already does.
    pub fn with_file(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let entries = grid_file::read(path.as_ref())?;
        if entries.is_empty() && self.entries.is_empty() {
            self.empty_file = Some(FileLine::first(path.as_ref()));
        }
        self.entries.extend(entries);
        Ok(self)
    }

    /// Gives one setting these values, spelled as on the command line: `7`, `"rk4"` or `"6..20"`.
    pub fn with_values(
        mut self,
        setting: &str,
        values: impl IntoIterator<Item = impl ToString>,
    ) -> Result<Self> {
        let values = values.into_iter().map(|value| value.to_string()).collect();
        let (key, values) = grid_file::checked(setting, values)
            .map_err(|reason| Error::invalid("grid", "is wrong:", reason))?;
        if self.entries.get(key).is_some_and(|old| old.place.is_some() && old.values != values) {
            self.replaced.push(key);
        }
        self.entries.insert(key, Entry { values, place: None });
        Ok(self)
    }

    /// Runs the study on this many threads, in place of one for each core.
    pub fn with_jobs(self, jobs: usize) -> Result<Self> {
        Ok(Self { jobs: Some(within("jobs", jobs, 1, 4096)?), ..self })
    }

    /// Runs only one shard of the study: `part` of `parts`, counted from 1. Shards may write to one
    /// folder at once, and a run without a shard then gathers them.
    pub fn with_shard(self, part: usize, parts: usize) -> Result<Self> {
        if !(1..=parts).contains(&part) {
            let reason = "is no part of the study; use I/K with I from 1 to K, as in 2/8";
            return Err(Error::invalid("shard", format!("{part}/{parts}"), reason));
        }
        Ok(Self { shard: Some([part, parts]), ..self })
    }

    /// Runs the experiments that the folder lacks. The study there may have begun with fewer seeds.
    ///
    /// Unless only a shard is run, this then writes `results.csv` and `summary.json` in the folder.
    pub fn run(&self, folder: impl AsRef<Path>) -> Result<StudyReport> {
        self.run_with_progress(folder, |_, _| {})
    }

    /// Runs the experiments that the folder lacks, as [`run`](Self::run) does, and tells `on_progress`
    /// how many this call has done, out of how many. `on_progress` is called from the study's threads.
    pub fn run_with_progress(
        &self,
        folder: impl AsRef<Path>,
        on_progress: impl Fn(usize, usize) + Sync,
    ) -> Result<StudyReport> {
        let mut notes = Notes::default();
        for key in &self.replaced {
            notes.note(format!("the {key} that is given takes the place of the grid's"));
        }
        let design = self.design(&mut notes)?;
        // A study that has begun must be able to go on, even if this version's check of values is stricter.
        if !Manifest::exists(folder.as_ref()) {
            if let Some(line) = &self.empty_file {
                return Err(line.error("it has no settings; write lines such as width = [5, 7]"));
            }
            check_values(&design, &self.entries)?;
        }
        let mut folder = Folder::start(folder.as_ref(), &design)?;
        let [part, parts] = self.shard.unwrap_or([1, 1]);
        let runs: Vec<usize> =
            folder.missing().filter(|&run| Design::shard_of(run, parts) + 1 == part).collect();
        let (experiments, each) = (folder.grid.rows(), folder.grid.rows_per_run());
        let (due, done) = (runs.len() * each, AtomicUsize::new(0));
        if self.shard.is_none() && due < experiments {
            notes.note(format!(
                "{} of {experiments} experiments are done already",
                experiments - due
            ));
        }
        if due > 0
            && let Some(reason) = folder.grid.why_closed()
        {
            let words = super::print_study(&gather(&folder)?, "A new study with more seeds").text;
            write_bytes(&folder.file("summary.txt"), words.as_bytes())?;
            let reason = format!(
                "can have no new runs, since {reason}; its results so far are gathered, and another folder takes a new study"
            );
            return Err(Error::invalid("output", folder.file("").display(), reason));
        }
        on_progress(0, due);
        run(&mut folder, &runs, self.jobs.unwrap_or_else(crate::core::cores), || {
            on_progress(done.fetch_add(each, Ordering::Relaxed) + each, due)
        })?;
        Ok(StudyReport {
            experiments,
            remaining: folder.missing().count() * each,
            statistics: self.shard.is_none().then(|| gather(&folder)).transpose()?,
            advice: notes.given(),
        })
    }

    fn design(&self, notes: &mut Notes) -> Result<Design> {
        let mut entries = self.entries.clone();
        // Spelling these out makes a grid that omits them the same as one that has them.
        let default = Settings::default();
        for (key, value) in [
            ("method", default.method().to_string()),
            ("seed", default.generated().seed.to_string()),
        ] {
            entries.entry(key).or_insert(Entry { values: vec![value], place: None });
        }
        let refusal = |key: &'static str, reason: &str| match &entries[key].place {
            Some(place) => place.error(reason),
            None => Error::invalid(key, "has several values, but", reason),
        };
        if let Some(Entry { values: kinds, .. }) = entries.get("kind") {
            if kinds.len() > 1 {
                return Err(refusal(
                    "kind",
                    "each kind has its own settings and errors; run a study for each",
                ));
            }
            if kinds[0].parse().is_ok_and(|kind| !takes_seed(kind))
                && entries["seed"].values.len() > 1
            {
                return Err(refusal(
                    "seed",
                    "nothing in the training of this kind is random; use one seed",
                ));
            }
        }
        let has = |key| entries.contains_key(key);
        let starts_from_noise =
            entries.get("init").is_some_and(|starts| starts.values.contains(&"noise".into()));
        if entries["seed"].values.len() > 1 && !starts_from_noise {
            if let Some(data) = entries.get("data") {
                let reason = "every seed gives the same result on a file; use one seed";
                return Err(refusal(if data.place.is_some() { "data" } else { "seed" }, reason));
            } else if has("points_per_wavelength") && !has("nonlinearity") && !has("target_error") {
                notes.add(Advice::SeedsAlike);
            }
        }
        let factors = entries
            .iter()
            .map(|(&key, entry)| Factor { key: key.into(), values: entry.values.clone() });
        Design::new(factors.collect(), Defaults::CURRENT)
    }
}

fn gather(folder: &Folder) -> Result<Statistics> {
    let statistics = write_table(folder)?.statistics();
    let json = serde_json::to_string_pretty(&statistics).expect("statistics are plain data");
    write_bytes(&folder.file("summary.json"), format!("{json}\n").as_bytes())?;
    Ok(statistics)
}

impl serde::Serialize for StudyReport {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        struct Whole<'a> {
            #[serde(flatten)]
            statistics: &'a Option<Statistics>,
            #[serde(flatten)]
            progress: Option<BTreeMap<&'static str, usize>>,
            advice: Vec<AdviceEntry<'a>>,
        }
        let counts = [("experiments", self.experiments), ("remaining", self.remaining)];
        let progress = self.statistics.is_none().then(|| counts.into());
        Whole { statistics: &self.statistics, progress, advice: advice_entries(&self.advice) }
            .serialize(serializer)
    }
}
