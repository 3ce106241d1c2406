//! Finds, for each scheme, the least work that reaches a misfit.

use super::designs::{Design, Lineage};
use super::test::{Test, Trial};
use crate::core::{Result, cancel, threads};
use crate::wave::model::Wave;
use crate::wave::scheme::WaveScheme;
use crate::wave::stability::WaveStability;

/// A wave scheme on the grid and at the step where it reaches the target for the least work.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WaveContender {
    /// A model's name, or that of a family.
    pub name: String,
    /// Whether it is one of the models that were given.
    pub is_model: bool,
    /// The cells along each axis, x first. Plane waves have none.
    pub points: Option<Vec<usize>>,
    /// The points in the slowest peak wavelength.
    pub peak_ppw: f64,
    /// The fastest speed on that grid, over the slowest.
    pub speed_ratio: f64,
    /// The Courant number at the fastest speed.
    pub cfl: f64,
    /// The width of the first pass.
    pub width: usize,
    /// The width of the second pass, or 1 if there is none.
    pub correction_width: usize,
    /// Whether it is proved stable in every medium. A baseline only has to be stable in uniform ones.
    pub certified: bool,
    /// The relative L2 error of its traces, or of plane waves.
    pub misfit: f64,
    /// Whether the misfit meets the target. If no grid does, the figures are those of the most accurate that was tried.
    pub reached: bool,
    /// The multiply-adds of its steps.
    pub work: f64,
    /// The time of its steps in `f64`, as the least of three runs.
    pub seconds: Option<f64>,
}

struct Entry {
    scheme: WaveScheme,
    grid: usize,
    trial: Trial,
}

/// The best entry so far of one contender.
struct Contest<'a> {
    test: &'a Test<'a>,
    target: f64,
    has_transforms: bool,
    best: Option<Entry>,
}

/// The models with their own weights and Courant numbers, and then each family of schemes.
pub(crate) fn contest(
    models: &[(&str, &Wave)],
    test: &Test,
    target: f64,
) -> Result<Vec<WaveContender>> {
    let new = |has_transforms| Contest { test, target, has_transforms, best: None };
    let mut all = Vec::new();
    for (name, model) in models {
        let mut own = new(false);
        own.try_every_grid(&model.scheme)?;
        all.push((name.to_string(), true, own));
    }
    let lineages: Vec<_> = Lineage::ALL
        .into_iter()
        .filter(|it| !it.has_transforms() || test.allows_transforms())
        .collect();
    let searched = threads::map(&lineages, usize::MAX, |lineage| {
        let mut own = new(lineage.has_transforms());
        lineage
            .designs()
            .into_iter()
            .try_for_each(|design| own.try_design(design))
            .map(|()| (lineage.to_string(), false, own))
    });
    all.extend(searched.into_iter().collect::<Result<Vec<_>>>()?);
    all.into_iter()
        .filter_map(|(name, is_model, own)| own.contender(name, is_model).transpose())
        .collect()
}

impl Contest<'_> {
    /// The least work that has reached the target.
    fn record(&self) -> f64 {
        self.best
            .as_ref()
            .filter(|it| it.trial.misfit <= self.target)
            .map_or(f64::INFINITY, |it| it.trial.work)
    }

    /// Runs a scheme on a grid, and says whether it reaches the target.
    fn enter(&mut self, scheme: WaveScheme, grid: usize) -> Result<bool> {
        cancel::check()?;
        let trial = self.test.trial(&scheme, self.has_transforms, grid, false)?;
        let reaches = trial.misfit <= self.target;
        let is_best = if reaches {
            trial.work < self.record()
        } else {
            self.best.as_ref().is_none_or(|it| trial.misfit < it.trial.misfit)
        };
        if is_best {
            self.best = Some(Entry { scheme, grid, trial });
        }
        Ok(reaches)
    }

    /// Learned weights belong to their grid, so a finer one need not be more accurate, and no bisection will do.
    fn try_every_grid(&mut self, scheme: &WaveScheme) -> Result<()> {
        for grid in 0..self.test.bands.len() {
            if self.enter(scheme.clone(), grid)? {
                break;
            }
        }
        Ok(())
    }

    /// Bisects among the grids on which a design would beat the record, if it reaches the target on the finest of them.
    fn try_design(&mut self, design: Design) -> Result<()> {
        let (test, record) = (self.test, self.record());
        let grids: Vec<usize> = (0..test.bands.len()).collect();
        let is_cheaper = |&grid: &usize| {
            test.nominal_work(&design.outline(test.dimensions, test.bands[grid]), grid) < record
        };
        let (mut fails, mut end) =
            (0, if record.is_finite() { grids.partition_point(is_cheaper) } else { grids.len() });
        let mut grid =
            if record.is_finite() || self.best.is_some() { end.saturating_sub(1) } else { end / 2 };
        while fails < end {
            let scheme = design.scheme(test.dimensions, test.band(grid)?)?;
            if scheme.cfl >= crate::core::limits::WAVE_CFL[0] && self.enter(scheme, grid)? {
                end = grid;
            } else {
                fails = grid + 1;
            }
            // A gain on the record is seldom large.
            grid = if record.is_finite() {
                fails.midpoint(end).max(end.saturating_sub(3))
            } else {
                fails.midpoint(end)
            };
        }
        Ok(())
    }

    fn contender(self, name: String, is_model: bool) -> Result<Option<WaveContender>> {
        let Some(Entry { scheme, grid, trial }) = self.best else { return Ok(None) };
        let timed = |_| Ok(self.test.trial(&scheme, self.has_transforms, grid, true)?.seconds);
        let seconds =
            (0..3).map(timed).collect::<Result<Vec<_>>>()?.into_iter().flatten().reduce(f64::min);
        let ([width, correction_width], band) = (scheme.widths(), self.test.band(grid)?);
        Ok(Some(WaveContender {
            name,
            is_model,
            points: trial.points,
            peak_ppw: band.peak_ppw,
            speed_ratio: band.speed_ratio,
            cfl: scheme.cfl,
            width,
            correction_width,
            certified: WaveStability::of(&scheme).certified,
            misfit: trial.misfit,
            reached: trial.misfit <= self.target,
            work: trial.work,
            seconds,
        }))
    }
}
