//! The grid of a line, periodic or with boundaries, and its Fourier modes.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::core::{Error, Result, limits, positive, within};
use crate::settings::End;

/// The N points x_k = k h of a line of length P.
///
/// On a periodic line h = P/N, and the end point is not repeated. With [boundaries](Self::ends),
/// both are among the points, and h = P/(N − 1).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredGrid", into = "StoredGrid")]
pub struct Grid {
    points: usize,
    period: f64,
    ends: Option<[End; 2]>,
}

/// An unknown key could be a staggering that we would misread, so it is refused.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Grid", deny_unknown_fields)]
struct StoredGrid {
    points: usize,
    period: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    left: Option<End>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    right: Option<End>,
}

impl TryFrom<StoredGrid> for Grid {
    type Error = Error;

    fn try_from(stored: StoredGrid) -> Result<Self> {
        let ends = paired([stored.left, stored.right].map(|end| end.unwrap_or(End::Periodic)))?;
        Ok(Self::new(stored.points, stored.period)?.with_boundaries(ends))
    }
}

impl From<Grid> for StoredGrid {
    fn from(Grid { points, period, ends }: Grid) -> Self {
        Self { points, period, left: ends.map(|it| it[0]), right: ends.map(|it| it[1]) }
    }
}

impl Grid {
    /// A periodic grid of `points` points over `period`.
    pub fn new(points: usize, period: f64) -> Result<Self> {
        Ok(Self {
            points: within("points", points, 3, limits::POINTS)?,
            period: positive("period", period)?,
            ends: None,
        })
    }

    /// The grid with these boundary conditions. Its points and its length stay, so its spacing may change.
    pub(crate) fn with_boundaries(self, ends: Option<[End; 2]>) -> Self {
        Self { ends, ..self }
    }

    /// The number of points N.
    pub fn points(&self) -> usize {
        self.points
    }

    /// The period P, or the length from one boundary to the other.
    pub fn period(&self) -> f64 {
        self.period
    }

    /// The boundary conditions at the left and at the right, unless the line is periodic.
    pub fn ends(&self) -> Option<[End; 2]> {
        self.ends
    }

    /// The spacing h.
    pub fn spacing(&self) -> f64 {
        self.period / self.cells() as f64
    }

    pub(crate) fn cells(&self) -> usize {
        self.points - usize::from(self.ends.is_some())
    }

    /// The grid with another number of points at the same spacing.
    pub(crate) fn resized(&self, points: usize) -> Result<Self> {
        let cells = points.saturating_sub(self.points - self.cells());
        Ok(Self::new(points, cells as f64 * self.spacing())?.with_boundaries(self.ends))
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

/// The names of the two sides, in the order of every pair.
pub(crate) const SIDES: [&str; 2] = ["left", "right"];

/// The two boundary conditions, or none for a periodic line. Refuses a line that is periodic on one side only.
pub(crate) fn paired(ends: [End; 2]) -> Result<Option<[End; 2]>> {
    match ends.iter().position(|&end| end == End::Periodic) {
        None => Ok(Some(ends)),
        Some(_) if ends[0] == ends[1] => Ok(None),
        Some(side) => Err(Error::invalid(
            SIDES[1 - side],
            ends[1 - side],
            format!(
                "needs an end opposite it; give `{}` as dirichlet, neumann or outflow",
                SIDES[side]
            ),
        )),
    }
}
