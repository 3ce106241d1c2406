//! Boundary closures from ghost values: the stencil reads on past a boundary, along a polynomial
//! through the datum and the nearest unknowns.

use nalgebra::{DMatrix, DVector};

use super::{Closure, Rows, check_room};
use crate::core::{Result, dot};
use crate::settings::End;
use crate::stencil::problem::Grid;
use crate::stencil::scheme::Scheme;

/// Higher degrees are seldom stable.
const MOST_DEGREE: usize = 6;

/// The boundary datum that is 1 in the units of the grid: u, or the rise over one cell inwards.
pub(crate) fn unit_datum(side: usize, end: End, spacing: f64) -> f64 {
    match end {
        End::Neumann if side == 0 => 1.0 / spacing,
        End::Neumann => -1.0 / spacing,
        End::Dirichlet | End::Outflow | End::Periodic => 1.0,
    }
}

impl Scheme {
    /// The scheme closed at these boundaries with the ghosts of each degree, from 0.
    pub(crate) fn with_each_ghost(&self, ends: [End; 2]) -> Result<Vec<Self>> {
        (0..=MOST_DEGREE.min(self.width() - 1))
            .map(|degree| self.with_ghosts(ends, degree))
            .collect()
    }

    /// The scheme closed with the ghosts of one degree. Each closure has m + 1 rows of 2m + 1 columns.
    pub(crate) fn with_ghosts(&self, ends: [End; 2], degree: usize) -> Result<Self> {
        check_room(self.grid.cells() + 1, self.width())?;
        let shape = [self.width() / 2 + 1, self.width()];
        self.closed(
            ends,
            [0, 1].map(|side| self.ghost_rows(side, ends[side], degree, shape)).into(),
        )
    }

    fn ghost_rows(
        &self,
        side: usize,
        end: End,
        degree: usize,
        [rows, columns]: [usize; 2],
    ) -> Rows {
        let powers = |x: f64| (0..=degree).map(move |power| x.powi(power as i32));
        let datum: Option<Vec<f64>> = match end {
            End::Dirichlet => Some(powers(-1.0).collect()),
            End::Neumann if degree > 0 => {
                Some((0..=degree).map(|power| f64::from(power == 1)).collect())
            }
            _ => None,
        };
        let used = degree + usize::from(datum.is_none());
        let conditions =
            (0..used).flat_map(|x| powers(x as f64)).chain(datum.into_iter().flatten());
        let fit = DMatrix::from_iterator(degree + 1, degree + 1, conditions).full_piv_lu();
        let mut stencil = self.weight();
        if side == 1 {
            stencil.reverse();
        }
        let row = |i: usize| {
            let mut row = vec![0.0; columns + 1];
            for (weight, x) in stencil.iter().zip(i as isize - (self.width() / 2) as isize..) {
                if let Ok(x) = usize::try_from(x) {
                    row[x] += weight;
                    continue;
                }
                let ghost = DVector::from_iterator(degree + 1, powers(x as f64));
                let shares = fit.solve(&ghost).expect("these conditions fix one polynomial");
                for (k, share) in shares.iter().enumerate() {
                    row[if k < used { k } else { columns }] += weight * share;
                }
            }
            row[columns] /= unit_datum(side, end, self.grid.spacing());
            row
        };
        (0..rows).map(row).collect()
    }

    /// The closures for another spacing. With one term they scale as its stencil does, and are the
    /// same scheme. With two terms, each closure is split into ghosts of degree 4, which are made anew for the
    /// spacing, and a remainder, which scales by a mean of the two terms' factors.
    pub(crate) fn closure_on(&self, grid: Grid) -> Option<Closure> {
        let (closure, other) = (self.closure.as_ref()?, Self { grid, ..self.clone() });
        let [from, to] = [self.grid, grid].map(|grid| grid.spacing());
        if (to / from - 1.0).abs() < 4.0 * f64::EPSILON {
            return Some(closure.clone());
        }
        let [old, new] = [from, to].map(|spacing| self.equation.scales(spacing));
        let (factor, is_mixed) = (dot(&old, &new) / dot(&old, &old), !old.contains(&0.0));
        let mut moved = closure.clone();
        for (side, end, rows) in self.sides() {
            let shape = [rows.len(), rows[0].len() - 1];
            let has_ghosts =
                is_mixed && !closure.is_penalised && shape[1] >= shape[0] + self.width() / 2;
            let [before, after] = [self, &other].map(|scheme| {
                if has_ghosts {
                    scheme.ghost_rows(side, end, 4.min(shape[1] - 1), shape)
                } else {
                    vec![vec![0.0; shape[1] + 1]; shape[0]]
                }
            });
            let of_datum = unit_datum(side, end, from) / unit_datum(side, end, to);
            for (i, row) in moved.rows[side].iter_mut().enumerate() {
                for (j, weight) in row.iter_mut().enumerate() {
                    let factor = if j == shape[1] { factor * of_datum } else { factor };
                    *weight = after[i][j] + factor * (*weight - before[i][j]);
                }
            }
        }
        Some(moved)
    }
}

/// Sets each row's diagonal weight so that the row sums to 0, and a constant solution does not change. A Dirichlet
/// datum counts in that sum, since it has the constant's value.
pub(crate) fn balance(rows: &mut Rows, end: End) {
    for (i, row) in rows.iter_mut().enumerate() {
        row[i] = 0.0;
        row[i] = 0.0 - row[..row.len() - usize::from(end != End::Dirichlet)].iter().sum::<f64>();
    }
}
