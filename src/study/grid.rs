//! The experiments of a study: every combination of some values of some settings.

use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::error::{Error, Result};
use crate::limits;
use crate::model::Method;
use crate::settings::TrainFlags;
use crate::train::Optimizer;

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

/// Experiments that differ in this alone are snapshots of one run, and it varies fastest.
const CAPS: &str = "max_iterations";

/// The key that a short name stands for, as on the command line.
pub(super) fn full_key(key: &str) -> &str {
    match key {
        "nu" => "diffusivity",
        "ppw" => "points_per_wavelength",
        full => full,
    }
}

/// A setting and its values, spelled as on the command line.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

pub(crate) struct Grid {
    axes: Vec<Axis>,
    /// Each value of each axis, as clap read it.
    parsed: Vec<Vec<ArgMatches>>,
}

impl Grid {
    /// Sorts the axes, so that one grid has one order of rows however it was written.
    pub(crate) fn new(mut axes: Vec<Axis>) -> Result<Self> {
        limits::EXPERIMENTS.check(axes.iter().map(|axis| axis.values.len() as f64).product())?;
        let place = |key: &str| MAIN_KEYS.iter().position(|main| *main == key).unwrap_or(1);
        axes.sort_by_key(|axis| (axis.key == CAPS, place(&axis.key), axis.key.clone()));
        if let Some(caps) = axes.last_mut().filter(|axis| axis.key == CAPS) {
            caps.values.sort_by_key(|cap| cap.parse::<usize>().ok());
        }
        let mut parser = Parser::new();
        let mut parse = |axis: &Axis| {
            let parsed = axis.values.iter().map(|value| parser.parse(&[(&axis.key, value)]));
            let parsed = parsed
                .collect::<std::result::Result<Vec<_>, _>>()
                .ok()
                .filter(|parsed| !parsed.is_empty());
            parsed.ok_or_else(|| {
                Error::invalid(
                    "output",
                    "has a grid",
                    format!("whose {} this version cannot read", axis.key.escape_debug()),
                )
            })
        };
        Ok(Self { parsed: axes.iter().map(&mut parse).collect::<Result<_>>()?, axes })
    }

    pub(crate) fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The number of experiments.
    pub(crate) fn rows(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// How many consecutive rows one run gives.
    pub(crate) fn rows_per_run(&self) -> usize {
        self.axes.last().filter(|axis| axis.key == CAPS).map_or(1, |axis| axis.values.len())
    }

    pub(crate) fn runs(&self) -> usize {
        self.rows() / self.rows_per_run()
    }

    /// Which of `shards` shards has a run. A plain remainder could give one shard all of a factor's
    /// dearest value, so the deal is rotated after each round.
    pub(crate) fn shard_of(run: usize, shards: usize) -> usize {
        (run + ((run / shards) as u64).wrapping_mul(0x9E37_79B9).wrapping_shr(16) as u32 as usize)
            % shards
    }

    /// The axes that vary, other than the seed.
    pub(crate) fn factors(&self) -> impl Iterator<Item = usize> {
        (0..self.axes.len())
            .filter(|&axis| self.axes[axis].values.len() > 1 && self.axes[axis].key != "seed")
    }

    /// Which axis has this key.
    pub(crate) fn find(&self, key: &str) -> Option<usize> {
        self.axes.iter().position(|axis| axis.key == full_key(key))
    }

    /// Which of an axis's values a row has.
    pub(crate) fn level(&self, row: usize, axis: usize) -> usize {
        row / self.stride(axis) % self.axes[axis].values.len()
    }

    /// How many rows lie between one value of an axis and the next.
    pub(super) fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..].iter().map(|axis| axis.values.len()).product()
    }

    pub(crate) fn settings(&self, row: usize) -> TrainFlags {
        self.combine((0..self.axes.len()).map(|axis| (axis, self.level(row, axis))))
    }

    /// The settings with these levels of these axes, and defaults for the rest.
    pub(super) fn combine(&self, levels: impl IntoIterator<Item = (usize, usize)>) -> TrainFlags {
        let mut flags = TrainFlags::default();
        for (axis, level) in levels {
            flags
                .update_from_arg_matches(&self.parsed[axis][level])
                .expect("every setting is optional");
        }
        // A grid of several methods or optimisers may hold settings that only some of them have.
        let varies = |key| self.find(key).is_some_and(|axis| self.axes[axis].values.len() > 1);
        if varies("method") && flags.method() == Method::Stable {
            (flags.min_line_step, flags.optimizer, flags.learning_rate) = (None, None, None);
        }
        if varies("optimizer") {
            let is_adam = flags.optimizer == Some(Optimizer::Adam);
            flags.learning_rate = flags.learning_rate.filter(|_| is_adam);
            flags.min_line_step = flags.min_line_step.filter(|_| !is_adam);
        }
        flags
    }
}

/// Reads keys and values as `train` reads its flags.
pub(super) struct Parser(Command);

impl Parser {
    pub(super) fn new() -> Self {
        let command = TrainFlags::augment_args(Command::new("grid"));
        Self(command.no_binary_name(true).disable_help_flag(true))
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.get_arguments().map(|argument| argument.get_id().as_str())
    }

    pub(super) fn parse(
        &mut self,
        settings: &[(&str, &str)],
    ) -> std::result::Result<ArgMatches, clap::Error> {
        let flags =
            settings.iter().map(|(key, value)| format!("--{}={value}", key.replace('_', "-")));
        self.0.try_get_matches_from_mut(flags)
    }
}
