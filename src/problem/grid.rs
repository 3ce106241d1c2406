use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, positive, within};
use crate::limits;

/// The N points x_k = k P/N of one period P. The end point is not repeated.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredGrid")]
pub struct Grid {
    points: usize,
    period: f64,
}

/// An unknown key could be a boundary or a staggering that we would misread, so it is refused.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredGrid {
    points: usize,
    period: f64,
}

impl TryFrom<StoredGrid> for Grid {
    type Error = Error;

    fn try_from(stored: StoredGrid) -> Result<Self> {
        Self::new(stored.points, stored.period)
    }
}

impl Grid {
    /// A grid of `points` points over `period`.
    pub fn new(points: usize, period: f64) -> Result<Self> {
        Ok(Self {
            points: within("points", points, 3, limits::POINTS)?,
            period: positive("period", period)?,
        })
    }

    /// The number of points N.
    pub fn points(&self) -> usize {
        self.points
    }

    /// The period P.
    pub fn period(&self) -> f64 {
        self.period
    }

    /// The spacing h = P/N.
    pub fn spacing(&self) -> f64 {
        self.period / self.points as f64
    }

    /// How many modes η = 0..=⌊N/2⌋ describe a real function on the grid.
    pub(crate) fn modes(&self) -> usize {
        self.points / 2 + 1
    }

    /// The wavenumber θ = 2πη/N of a mode, in radians a cell.
    pub(crate) fn theta(&self, mode: usize) -> f64 {
        TAU * mode as f64 / self.points as f64
    }

    /// The wavenumber k = 2πη/P of a mode, in radians a unit of length.
    pub(crate) fn wavenumber(&self, mode: usize) -> f64 {
        TAU * mode as f64 / self.period
    }

    /// What |b_η|² counts for in Σ_k u_k², by Parseval. Modes 0 and N/2 have no mirror image.
    pub(crate) fn parseval_weight(&self, mode: usize) -> f64 {
        let single = mode == 0 || 2 * mode == self.points;
        self.points as f64 * if single { 1.0 } else { 2.0 }
    }
}
