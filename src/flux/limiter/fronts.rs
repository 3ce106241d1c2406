//! What a monotone flux learns from: short periodic lines with jumps, kinks and bumps, as cell averages.

use std::f64::consts::{PI, TAU};

use crate::core::{Result, limits, uniform, within};

/// How many values stand for a cell.
const FINE: usize = 40;

/// The loss is the mean over the cases of log(1e-3 + mean √(error² + 1e-6)), where the inner mean is
/// over the cells of some frames. The logarithm keeps the roughest cases from ruling it.
#[derive(Clone, Debug)]
pub(crate) struct Fronts {
    /// The Courant number of each case.
    pub courants: Vec<f64>,
    /// The steps that have a frame, from 0.
    pub steps: Vec<usize>,
    /// For each case, each frame's cells.
    pub frames: Vec<Vec<Vec<f64>>>,
}

impl Fronts {
    pub(crate) const CELLS: usize = 64;
    pub(crate) const FLOOR: f64 = 1e-3;

    pub(crate) fn check(count: usize, unroll: usize) -> Result<()> {
        within("cases", count, 1, limits::FRONTS)?;
        within("unroll", unroll, 1, limits::UNROLL).map(drop)
    }

    /// The cases of a seed, from the `first` on.
    pub(crate) fn new(seed: u64, first: usize, count: usize, unroll: usize) -> Result<Self> {
        Self::check(count, unroll)?;
        let mut steps: Vec<usize> = (0..=4).map(|quarter| (quarter * unroll).div_ceil(4)).collect();
        steps.dedup();
        let courants: Vec<f64> =
            (0..count).map(|case| 0.1 + 0.8 * (case % 7) as f64 / 6.0).collect();
        let frames = courants.iter().zip(first..).map(|(courant, case)| {
            let fine = profile(&mut uniform(seed, case as u64), case % 2 == 0);
            steps.iter().map(|&step| averages(&fine, courant * step as f64)).collect()
        });
        Ok(Self { frames: frames.collect(), courants, steps })
    }

    /// The steps from the first frame to the last.
    pub(crate) fn unroll(&self) -> usize {
        self.steps[self.steps.len() - 1]
    }

    /// These cases with noise on the first frames, so that no two jumps are equal and the loss has no kink there.
    pub(crate) fn roughened(mut self) -> Self {
        let cells = self.frames.iter_mut().flat_map(|frames| &mut frames[0]);
        cells.zip(uniform(0, u64::MAX)).for_each(|(cell, draw)| *cell += 1e-2 * draw);
        self
    }
}

/// Four long waves, or else pieces of 6 to 32 cells that each may jump, slope and bulge. Its mean is 0,
/// and its largest size 1.
fn profile(draws: &mut impl Iterator<Item = f64>, is_smooth: bool) -> Vec<f64> {
    let (all, mut values) = (Fronts::CELLS * FINE, Vec::<f64>::new());
    let mut draw = || draws.next().unwrap_or_default();
    while !is_smooth && values.len() < all {
        let (wanted, left) = (((19.0 + 13.0 * draw()) * FINE as f64) as usize, all - values.len());
        let length = if wanted + 6 * FINE < left { wanted } else { left };
        let [jump, slope, bulge] = [(); 3].map(|()| if draw() < 0.0 { draw() } else { 0.0 });
        let [humps, power] = [(); 2].map(|()| 1 + i32::from(draw() < 0.0));
        let start = values.last().unwrap_or(&0.0) + jump;
        values.extend((0..length).map(|k| {
            let share = (k as f64 + 0.5) / length as f64;
            start + slope * share + bulge * (PI * f64::from(humps) * share).sin().powi(power)
        }));
    }
    if values.iter().all(|&value| value == values[0]) {
        let waves = [1.0, 2.0, 3.0, 4.0].map(|number| (number, draw() / number, PI * draw()));
        let at = |x: f64| {
            waves.iter().map(|(number, size, phase)| size * (TAU * number * x + phase).sin()).sum()
        };
        values = (0..all).map(|k| at(k as f64 / all as f64)).collect();
    }
    let mean = values.iter().sum::<f64>() / all as f64;
    let size = values.iter().fold(0.0, |most: f64, value| most.max((value - mean).abs()));
    values.iter().map(|value| (value - mean) / size).collect()
}

/// The cell averages of a profile that has moved by so many cells.
fn averages(fine: &[f64], cells: f64) -> Vec<f64> {
    let shift = cells * FINE as f64;
    let (whole, part) = (shift as usize % fine.len(), shift.fract());
    let at = |k: usize| fine[(k + 2 * fine.len() - whole - 1) % fine.len()];
    let sum = |cell: usize| {
        (cell * FINE..(cell + 1) * FINE).map(|k| part * at(k) + (1.0 - part) * at(k + 1))
    };
    (0..Fronts::CELLS).map(|cell| sum(cell).sum::<f64>() / FINE as f64).collect()
}
