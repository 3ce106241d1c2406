//! What schemes are compared on: a shot or plane waves, on a ladder of grids.

use std::sync::OnceLock;

use super::transforms::{FADE, Transforms};
use crate::core::{Error, Result, limits, max_norm};
use crate::settings::Precision;
use crate::wave::band::WaveBand;
use crate::wave::run::{Plan, Shot, Sponge, Traces};
use crate::wave::scheme::WaveScheme;

/// The points in the slowest peak wavelength on the coarsest grid, on the finest, and in the truth.
const COARSEST: f64 = 3.0;
pub(crate) const FINEST: f64 = 14.0;
pub(crate) const TRUE_PPW: f64 = 18.0;
/// The most grids that are tried.
const MOST_GRIDS: usize = 160;
const FEWEST_GRIDS: usize = 5;

pub(crate) struct Test<'a> {
    pub(super) dimensions: usize,
    /// The band on each grid, from coarse to fine. Its speed ratio is that before any resampling.
    pub(super) bands: Vec<WaveBand>,
    runs: Option<Runs<'a>>,
}

struct Runs<'a> {
    shot: &'a Shot,
    sponge: Sponge,
    truth: Traces,
    /// Each grid's spacing, and the shot on it once that has been needed.
    grids: Vec<(f64, OnceLock<Shot>)>,
}

/// How a scheme did on one grid.
pub(super) struct Trial {
    pub misfit: f64,
    pub work: f64,
    pub points: Option<Vec<usize>>,
    pub seconds: Option<f64>,
}

/// The traces of order 16 in space and 4 in time, with at least 18 points in the slowest peak wavelength.
pub(crate) fn true_traces(shot: &Shot, sponge: &Sponge) -> Result<Traces> {
    let (dimensions, common) = (shot.medium.lines.len(), shot.medium.common_length());
    let spacing = common / (common * TRUE_PPW * shot.frequency / shot.medium.slowest - 1e-6).ceil();
    let scheme = WaveScheme::taylor(dimensions, 0.85 / (dimensions as f64).sqrt(), [8, 3]);
    let cells = shot.cells(sponge, spacing);
    limits::TRUE_CELLS.check(cells)?;
    limits::TRUE_WORK.check(cells * shot.until * shot.medium.fastest() / (scheme.cfl * spacing))?;
    let fine = shot.resampled(spacing)?;
    Ok(fine
        .run(&plan(&scheme, sponge, fine.steps(scheme.cfl) + Traces::OVERRUN, true), None)?
        .traces)
}

fn plan<'a>(scheme: &'a WaveScheme, sponge: &'a Sponge, steps: u64, is_parallel: bool) -> Plan<'a> {
    Plan {
        scheme,
        sponge,
        steps,
        precision: Precision::Double,
        is_parallel,
        may_diverge: false,
        wavelet: None,
    }
}

impl<'a> Test<'a> {
    pub(crate) fn of_plane_waves(dimensions: usize, band: WaveBand) -> Self {
        let bands = (12 * COARSEST as usize..=12 * FINEST as usize)
            .map(|it| WaveBand { peak_ppw: it as f64 / 12.0, ..band });
        Self { dimensions, bands: bands.collect(), runs: None }
    }

    /// The shot is on the medium's own grid, which every other is resampled from.
    pub(crate) fn of_shot(shot: &'a Shot, sponge: Sponge) -> Result<Self> {
        let (truth, band, common) =
            (true_traces(shot, &sponge)?, shot.band(), shot.medium.common_length());
        let wavelengths = common / (band.peak_ppw * shot.medium.spacing());
        let counts = (COARSEST * wavelengths).ceil() as usize..=(FINEST * wavelengths) as usize;
        let spacings: Vec<f64> = counts
            .clone()
            .step_by(counts.count().div_ceil(MOST_GRIDS).max(1))
            .map(|it| common / it as f64)
            .collect();
        if spacings.len() < FEWEST_GRIDS {
            let reason = "has too few other grids of 3 to 14 points in a wavelength that keep its walls in place; leave an edge open, or give the size of the box as `period`";
            return Err(Error::invalid("medium", "cannot be compared: it", reason));
        }
        // A trace that the pulse has not reached is all rounding.
        let size = shot
            .start
            .as_ref()
            .map_or(shot.medium.spacing().powi(2 - shot.medium.lines.len() as i32), |it| {
                max_norm(it.iter().copied())
            });
        if max_norm(truth.values.iter().copied()) <= 1e-9 * size {
            return Err(Error::invalid(
                "until",
                crate::core::Short(shot.until),
                "is before any wave reaches a receiver; raise it",
            ));
        }
        let bands = spacings
            .iter()
            .map(|it| WaveBand { peak_ppw: band.peak_ppw * shot.medium.spacing() / it, ..band })
            .collect();
        let grids = spacings.into_iter().map(|it| (it, OnceLock::new())).collect();
        Ok(Self {
            dimensions: shot.medium.lines.len(),
            bands,
            runs: Some(Runs { shot, sponge, truth, grids }),
        })
    }

    /// The transforms move a source, and cannot move a start.
    pub(super) fn allows_transforms(&self) -> bool {
        self.runs.as_ref().is_none_or(|it| it.shot.start.is_none())
    }

    /// The multiply-adds of a scheme on a grid, apart from the faster speeds that resampling may make. For plane waves they are
    /// those of a box whose side is one peak wavelength.
    pub(super) fn nominal_work(&self, scheme: &WaveScheme, grid: usize) -> f64 {
        let band = self.bands[grid];
        let cells = match &self.runs {
            Some(runs) => runs.shot.cells(&runs.sponge, runs.grids[grid].0),
            None => band.peak_ppw.powi(self.dimensions as i32),
        };
        scheme.work() * cells * band.periods / band.dt(scheme.cfl)
    }

    fn shot(&self, grid: usize) -> Result<Option<(&Runs<'a>, &Shot)>> {
        let Some(runs) = &self.runs else { return Ok(None) };
        let (spacing, known) = &runs.grids[grid];
        if known.get().is_none() {
            _ = known.set(runs.shot.resampled(*spacing)?);
        }
        Ok(known.get().map(|shot| (runs, shot)))
    }

    /// The band on a grid, with that grid's own fastest speed.
    pub(super) fn band(&self, grid: usize) -> Result<WaveBand> {
        Ok(self.shot(grid)?.map_or(self.bands[grid], |(_, shot)| shot.band()))
    }

    /// Only a run that `is_timed` takes all cores.
    pub(super) fn trial(
        &self,
        scheme: &WaveScheme,
        has_transforms: bool,
        grid: usize,
        is_timed: bool,
    ) -> Result<Trial> {
        let nominal = self.nominal_work(scheme, grid);
        let Some((runs, shot)) = self.shot(grid)? else {
            let misfit = self.bands[grid].misfit_with(scheme, has_transforms);
            return Ok(Trial { misfit, work: nominal, points: None, seconds: None });
        };
        let (steps, period) = (shot.steps(scheme.cfl), shot.dt(scheme.cfl) * shot.frequency);
        let longer = if has_transforms { steps + (FADE / period).ceil() as u64 } else { steps };
        let transforms = has_transforms.then(|| Transforms::new(period, longer as usize));
        let wavelet = transforms.as_ref().map(Transforms::wavelet);
        let run = shot.run(
            &Plan { wavelet: wavelet.as_deref(), ..plan(scheme, &runs.sponge, longer, is_timed) },
            None,
        )?;
        let traces = transforms.map(|it| it.restored(&run.traces)).unwrap_or(run.traces);
        Ok(Trial {
            misfit: traces.misfit(&runs.truth, shot.until),
            work: nominal * shot.band().speed_ratio / self.bands[grid].speed_ratio,
            points: Some(shot.medium.points()),
            seconds: Some(run.seconds * steps as f64 / longer as f64),
        })
    }
}
