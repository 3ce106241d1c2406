//! The boundary closures: the rows that take the stencil's place near each boundary.

mod ghosts;
mod stage_data;
mod state;

pub(crate) use ghosts::{balance, unit_datum};
pub(crate) use state::BoundaryState;

use std::ops::Range;

use nalgebra::DMatrix;

use super::Scheme;
use crate::core::{Error, Result, finite, limits, within};
use crate::settings::End;
use crate::stencil::problem::{Grid, SIDES};

/// One boundary's closure, in the units of w. Rows and columns count the unknowns inwards from that
/// boundary, and the last column weighs the datum.
pub(crate) type Rows = Vec<Vec<f64>>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Closure {
    pub rows: [Rows; 2],
    /// Whether a Dirichlet node is an unknown that a penalty pulls to the datum. Otherwise it is the datum.
    pub is_penalised: bool,
}

impl From<[Rows; 2]> for Closure {
    fn from(rows: [Rows; 2]) -> Self {
        Self { rows, is_penalised: false }
    }
}

/// Refuses a grid on which the two boundary closures, which read so many unknowns, would meet.
pub(crate) fn check_room(points: usize, columns: usize) -> Result<()> {
    if points >= least_points(columns) {
        return Ok(());
    }
    let reason = format!(
        "leaves no room between the boundary closures of the two ends; use {} or more, or train with a smaller `width`",
        least_points(columns)
    );
    Err(Error::invalid("points", points, reason))
}

fn least_points(columns: usize) -> usize {
    2 * columns + 3
}

impl Scheme {
    /// The left and the right boundary closure, unless the line is periodic.
    ///
    /// They are in the units of [`weight`](Self::weight). Rows and columns count the unknowns inwards
    /// from the boundary, and a Dirichlet node is no unknown. The last column weighs the datum, u or u_x.
    pub(crate) fn closure_rows(&self) -> Option<&[Vec<Vec<f64>>; 2]> {
        self.closure.as_ref().map(|closure| &closure.rows)
    }

    pub(crate) fn has_boundaries(&self) -> bool {
        self.closure.is_some()
    }

    pub(crate) fn is_penalised(&self) -> bool {
        self.closure.as_ref().is_some_and(|closure| closure.is_penalised)
    }

    /// The number, the boundary condition and the closure of each side. A periodic line has none.
    pub(crate) fn sides(&self) -> impl Iterator<Item = (usize, End, &Rows)> {
        let both = self.grid.ends().zip(self.closure_rows()).into_iter();
        both.flat_map(|(ends, rows)| [0, 1].map(|side| (side, ends[side], &rows[side])))
    }

    /// Refuses a scheme with boundaries. `what` is the subject and the verb of the refusal, such as "a repair serves".
    pub(crate) fn check_periodic(&self, what: &str) -> Result<()> {
        let reason = format!("is an end, and {what} only a periodic line");
        self.grid.ends().map_or(Ok(()), |[left, _]| Err(Error::invalid("left", left, reason)))
    }

    /// The scheme's stencil on a periodic line with the same number of cells.
    pub(crate) fn interior(&self) -> Self {
        let grid = Grid::new(self.grid.cells(), self.grid.period()).unwrap_or(self.grid);
        Self { grid, closure: None, ..self.clone() }
    }

    /// The scheme's stencil on the same number of cells, with these boundary conditions and closures.
    pub(crate) fn closed(&self, ends: [End; 2], closure: Closure) -> Result<Self> {
        let grid =
            Grid::new(self.grid.cells() + 1, self.grid.period())?.with_boundaries(Some(ends));
        Self { grid, closure: Some(closure), ..self.clone() }.checked()
    }

    /// The scheme with other boundary closures.
    pub(crate) fn with_rows(&self, rows: [Rows; 2]) -> Result<Self> {
        let closure = Closure { rows, is_penalised: self.is_penalised() };
        Self { closure: Some(closure), ..self.clone() }.checked()
    }

    /// The fewest points that the boundary closures fit on.
    pub(crate) fn least_points(&self) -> usize {
        least_points(self.sides().map(|(.., rows)| rows[0].len() - 1).max().unwrap_or(0))
    }

    /// The scheme on at most so many points, at the same spacing.
    pub(crate) fn shortened(&self, most: usize) -> Self {
        let points = most.max(self.least_points());
        let shorter = (points < self.grid.points()).then(|| self.with_points(points).ok());
        shorter.flatten().unwrap_or_else(|| self.clone())
    }

    /// The nodes that are stepped.
    pub(crate) fn unknowns(&self) -> Range<usize> {
        let ends = if self.is_penalised() { None } else { self.grid.ends() };
        let [left, right] =
            ends.map_or([0; 2], |ends| ends.map(|end| usize::from(end == End::Dirichlet)));
        left..self.grid.points() - right
    }

    /// How many nodes at each side are data, and no unknowns.
    pub(crate) fn given_nodes(&self) -> [usize; 2] {
        [self.unknowns().start, self.grid.points() - self.unknowns().end]
    }

    /// The place among `count` unknowns of the k-th from a side.
    pub(crate) fn inwards(side: usize, k: usize, count: usize) -> usize {
        if side == 0 { k } else { count - 1 - k }
    }

    /// dt·D on the unknowns, for data of 0.
    pub(crate) fn step_matrix(&self) -> DMatrix<f64> {
        let (count, half, stencil) = (self.unknowns().len(), self.width() / 2, self.step_weights());
        let mut matrix = DMatrix::from_fn(count, count, |i, j| {
            stencil.get((j + half).wrapping_sub(i)).copied().unwrap_or(0.0)
        });
        for (side, _, rows) in self.sides() {
            for (i, row) in rows.iter().enumerate() {
                let mut line = matrix.row_mut(Self::inwards(side, i, count));
                line.fill(0.0);
                for (j, weight) in row[..row.len() - 1].iter().enumerate() {
                    line[Self::inwards(side, j, count)] = self.dt * weight;
                }
            }
        }
        matrix
    }

    /// Whether both boundaries are Neumann and every row sums to 0 but for rounding, so that a
    /// constant stays and only the differences of neighbours can die out.
    pub(crate) fn is_insulated(&self) -> bool {
        let balances = |weights: &[f64]| {
            let size: f64 = weights.iter().map(|weight| weight.abs()).sum();
            weights.iter().sum::<f64>().abs() <= 16.0 * f64::EPSILON * size
        };
        self.grid.ends() == Some([End::Neumann; 2])
            && balances(&self.weight())
            && self.sides().flat_map(|side| side.2).all(|row| balances(&row[..row.len() - 1]))
    }

    pub(super) fn check_closure(&self) -> Result<()> {
        let ends = match (self.grid.ends(), self.has_boundaries()) {
            (None, false) => return Ok(()),
            (Some(ends), true) => ends,
            (Some(_), false) => {
                return Err(Error::invalid(
                    "grid",
                    "has ends,",
                    "and the scheme has no boundary closures for them; train with `left` and `right`",
                ));
            }
            (None, true) => {
                return Err(Error::invalid(
                    "grid",
                    "is periodic,",
                    "and the scheme has boundary closures",
                ));
            }
        };
        self.equation.check_boundaries(ends)?;
        if self.speed_range.is_some() {
            return Err(Error::invalid(
                "speed-range",
                "cannot be used",
                "with ends, whose boundary closures belong to one speed",
            ));
        }
        within("width", self.width(), 3, limits::WIDTH_WITH_ENDS)?;
        for (side, end, rows) in self.sides() {
            let (count, columns) = (rows.len(), rows.first().map_or(0, Vec::len).saturating_sub(1));
            let fits = (self.width() / 2..=columns).contains(&count) && columns <= limits::COLUMNS;
            if !fits || rows.iter().any(|row| row.len() != columns + 1) {
                let reason = format!(
                    "of {columns} columns and a datum, where width {} needs {} rows or more, and as many to {} columns",
                    self.width(),
                    self.width() / 2,
                    limits::COLUMNS
                );
                return Err(Error::invalid(SIDES[side], format!("has {count} rows"), reason));
            }
            rows.iter()
                .flatten()
                .try_for_each(|&it| finite(SIDES[side], it * self.dt).map(drop))?;
            if end == End::Outflow && rows.iter().any(|row| row[columns] != 0.0) {
                return Err(Error::invalid(
                    SIDES[side],
                    end,
                    "has no datum, so its last column must be 0",
                ));
            }
            check_room(self.grid.points(), columns)?;
        }
        Ok(())
    }
}
