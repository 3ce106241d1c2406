//! The stable share and the median error by each factor, with intervals over the seeds.
//!
//! Rows of one seed share their cases, so they are not independent. Each seed gives one value of a
//! statistic, and the intervals are Student's on those values.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::design::Design;
use super::finding::RowResult;
use crate::core::{Kind, difference, named_enum};

named_enum! {
    /// The error that a study is summarised by, as its column is named.
    pub enum Measure for "measure" {
        /// The error on the bump at the end.
        Bump = "final_error",
        /// The error across the band that was trained on.
        Band = "band_error",
        /// The largest error on held-out data.
        HeldOut = "holdout_max_error",
        /// A monotone flux's error on Zalesak's disc.
        Disc = "disc_error",
        /// The largest error on the pulse, of schemes with boundaries.
        Pulse = "pulse_error",
        /// The error at the lead time, where the first stable row is of a chaotic equation.
        Lead = "lead_error",
        /// A wave scheme's misfit on plane waves.
        Misfit = "misfit",
    }
}

impl Measure {
    /// The error that all of a grid's schemes were trained for. The bump says little of the others.
    fn of(grid: &Design) -> Self {
        let holds_out = |factor: usize| {
            grid.factors()[factor].values.iter().all(|share| share.parse() != Ok(0.0))
        };
        match grid.settings(0).kind() {
            Kind::Monotone => Self::Disc,
            Kind::Transport => Self::Band,
            Kind::Wave => Self::Misfit,
            Kind::Stencil if grid.find("points_per_wavelength").is_some() => Self::Band,
            Kind::Stencil if grid.find("holdout").is_some_and(holds_out) => Self::HeldOut,
            Kind::Stencil if grid.has_ends() => Self::Pulse,
            Kind::Stencil => Self::Bump,
        }
    }
}

/// The part of each row that the statistics need.
pub(super) struct Results<'a> {
    pub grid: &'a Design,
    measure: Measure,
    /// The error of each row that is stable, and NaN for the others.
    errors: Vec<f64>,
    failed: usize,
}

/// The statistics of a finished study.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The number of experiments, each of which is a row of the table.
    pub experiments: usize,
    /// How many experiments could not be run. They count as unstable.
    pub failed: usize,
    /// The number of seeds, each of which is one sample.
    pub seeds: usize,
    /// Which error the medians are of.
    pub measure: Measure,
    /// The statistics for each method of training.
    pub methods: Vec<MethodStatistics>,
}

/// The statistics for one method of training.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MethodStatistics {
    /// The method's name.
    pub method: String,
    /// The statistics of all the method's rows.
    #[serde(flatten)]
    pub all: Group,
    /// The statistics for each value of each setting that varies.
    pub factors: Vec<Level>,
}

/// The rows that have one value of one setting.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Level {
    /// The name of the setting.
    pub factor: String,
    /// The setting's value.
    pub value: String,
    /// The statistics of the rows that have this value.
    #[serde(flatten)]
    pub group: Group,
    /// The stable share less that of the factor's first value, paired by seed.
    pub change: Option<Estimate>,
    /// The median error over that of the factor's first value, paired by seed.
    pub error_ratio: Option<Estimate>,
}

/// The statistics for some rows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The number of rows in the group.
    pub experiments: usize,
    /// The share of the rows that are stable.
    pub stable_share: Estimate,
    /// The median error of the stable rows, as the geometric mean of each seed's median.
    pub median_error: Estimate,
    #[serde(skip)]
    shares: Vec<f64>,
    /// The logarithm of each seed's median error, or NaN for a seed with no stable row.
    #[serde(skip)]
    log_medians: Vec<f64>,
}

/// A statistic that is estimated from several seeds.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate, or NaN where no row has a value.
    pub value: f64,
    /// The 95% confidence interval. It takes several seeds, which must differ unless a share is 0 or 1.
    pub interval: Option<[f64; 2]>,
}

impl<'a> Results<'a> {
    pub(super) fn new(grid: &'a Design) -> Self {
        Self { grid, measure: Measure::of(grid), errors: Vec::new(), failed: 0 }
    }

    #[cfg(feature = "cli")]
    pub(super) fn read(folder: &'a super::folder::Folder) -> crate::Result<Self> {
        let mut results = Self::new(&folder.grid);
        folder.for_each_row(|_, row| {
            results.add(&row);
            Ok(())
        })?;
        Ok(results)
    }

    pub(super) fn add(&mut self, row: &RowResult) {
        self.failed += usize::from(row.is_err());
        let stable = row.as_ref().ok().filter(|found| found.stable);
        // Only the rows tell whether a file's equation is chaotic.
        if stable.is_some_and(|found| found.lead_error.is_some())
            && self.errors.iter().all(|error| error.is_nan())
        {
            self.measure = Measure::Lead;
        }
        let error = stable.map(|found| match self.measure {
            Measure::Bump => found.final_error,
            Measure::Band => found.band_error,
            Measure::Disc => found.disc_error,
            Measure::Lead => found.lead_error,
            Measure::Misfit => found.misfit,
            // A periodic row has no boundary closures, and counts by its error on the bump.
            Measure::Pulse if found.weights.is_empty() => found.pulse_error.or(found.final_error),
            Measure::Pulse => found.pulse_error,
            Measure::HeldOut => found.holdout_error.map(|error| error.max_error),
        });
        self.errors.push(error.map_or(f64::NAN, |error| error.unwrap_or(f64::INFINITY)));
    }

    fn seeds(&self) -> usize {
        self.grid.seeds().len().max(1)
    }

    /// The statistics of the rows that have these levels of these factors.
    pub(super) fn group(&self, levels: &[(usize, usize)]) -> Group {
        let (grid, seed_factor) = (self.grid, self.grid.find("seed"));
        let mut by_seed = vec![Vec::new(); self.seeds()];
        for (row, &error) in self.errors.iter().enumerate() {
            if levels.iter().all(|&(factor, level)| grid.level(row, factor) == level) {
                by_seed[seed_factor.map_or(0, |factor| grid.level(row, factor))].push(error);
            }
        }
        let (mut experiments, mut shares, mut log_medians) = (0, Vec::new(), Vec::new());
        for mut errors in by_seed.into_iter().filter(|errors| !errors.is_empty()) {
            let count = errors.len();
            errors.retain(|error| !error.is_nan());
            errors.sort_by(f64::total_cmp);
            experiments += count;
            shares.push(errors.len() as f64 / count as f64);
            let middle = |k: usize| errors.get(k / 2).copied().unwrap_or(f64::NAN);
            log_medians
                .push((0.5 * (middle(errors.len().saturating_sub(1)) + middle(errors.len()))).ln());
        }
        let stable_share = Estimate::share(&shares);
        Group {
            experiments,
            stable_share,
            median_error: Estimate::mean(&log_medians).map(f64::exp),
            shares,
            log_medians,
        }
    }

    pub(super) fn statistics(&self) -> Statistics {
        let (all, method_factor) = (self.grid.factors(), self.grid.find("method").unwrap_or(0));
        let of_method = |(method, name): (usize, &String)| {
            let mut factors = Vec::new();
            for factor in self.grid.varying().filter(|&factor| factor != method_factor) {
                let group = |level| self.group(&[(method_factor, method), (factor, level)]);
                let first = group(0);
                for (level, value) in all[factor].values.iter().enumerate() {
                    let group = group(level);
                    let paired = |ours: &[f64], theirs: &[f64]| {
                        (level > 0).then(|| Estimate::mean(&difference(ours, theirs)))
                    };
                    let change = paired(&group.shares, &first.shares);
                    let error_ratio =
                        paired(&group.log_medians, &first.log_medians).map(|log| log.map(f64::exp));
                    factors.push(Level {
                        factor: all[factor].key.clone(),
                        value: value.clone(),
                        group,
                        change,
                        error_ratio,
                    });
                }
            }
            MethodStatistics {
                method: name.clone(),
                all: self.group(&[(method_factor, method)]),
                factors,
            }
        };
        let methods = all.iter().skip(method_factor).take(1).flat_map(|factor| &factor.values);
        Statistics {
            experiments: self.errors.len(),
            failed: self.failed,
            seeds: self.seeds(),
            measure: self.measure,
            methods: methods.enumerate().map(of_method).collect(),
        }
    }
}

impl Estimate {
    /// Seeds that all give 0, or all 1, have no spread to go by. They get the exact binomial bound.
    fn share(samples: &[f64]) -> Self {
        let (mean, slack) = (Self::mean(samples), 1.0 - 0.025f64.powf(1.0 / samples.len() as f64));
        let bound = [mean.value - slack, mean.value + slack];
        let interval = if samples.len() > 1 && mean.value.fract() == 0.0 {
            Some(bound)
        } else {
            mean.interval
        };
        Self { interval, ..mean }.map(|share| share.clamp(0.0, 1.0))
    }

    /// The mean of the samples that are not NaN. Without any spread there is no interval.
    fn mean(samples: &[f64]) -> Self {
        let samples: Vec<f64> = samples.iter().copied().filter(|sample| !sample.is_nan()).collect();
        let varies = samples.iter().any(|&sample| sample != samples[0]);
        let count = samples.len() as f64;
        let value = samples.iter().sum::<f64>() / count;
        if !varies {
            return Self { value, interval: None };
        }
        let interval = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|student| {
            let variance =
                samples.iter().map(|sample| (sample - value).powi(2)).sum::<f64>() / (count - 1.0);
            let half = student.inverse_cdf(0.975) * (variance / count).sqrt();
            [value - half, value + half]
        });
        Self { value, interval }
    }

    fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { value: change(self.value), interval: self.interval.map(|ends| ends.map(&change)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // The tables give t = 4.3027 for two degrees of freedom.
        let [low, high] = Estimate::mean(&[1.0, 2.0, 3.0]).interval.unwrap();
        assert!(
            (high - 2.0 - 4.3027 / 3f64.sqrt()).abs() < 1e-4 && (low + high - 4.0).abs() < 1e-12
        );
        assert!(Estimate::mean(&[1.0]).interval.is_none());
    }
}
