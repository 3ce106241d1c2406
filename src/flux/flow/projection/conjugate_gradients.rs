//! Conjugate gradients for a symmetric matrix with no positive entry off its diagonal.

use crate::core::{Result, cancel, dot};

/// The share of each dropped entry that the incomplete factorisation moves to the diagonal.
const RELAXATION: f64 = 0.99;

pub(super) struct Matrix {
    pub diagonal: Vec<f64>,
    /// Each row, column and size of a negative entry above the diagonal, sorted by row.
    pub links: Vec<(u32, u32, f64)>,
}

impl Matrix {
    fn links(&self) -> impl DoubleEndedIterator<Item = (usize, usize, f64)> {
        self.links.iter().map(|&(row, column, size)| (row as usize, column as usize, size))
    }

    fn times(&self, x: &[f64], product: &mut [f64]) {
        product.iter_mut().zip(&self.diagonal).zip(x).for_each(|((it, a), x)| *it = a * x);
        for (row, column, size) in self.links() {
            product[row] -= size * x[column];
            product[column] -= size * x[row];
        }
    }

    /// One over each pivot of the modified incomplete Cholesky factorisation.
    fn inverse_pivots(&self) -> Vec<f64> {
        let (mut pivots, mut sums) = (self.diagonal.clone(), vec![0.0; self.diagonal.len()]);
        self.links().for_each(|(row, _, size)| sums[row] += size);
        for (row, column, size) in self.links() {
            pivots[column] -= size * (size + RELAXATION * (sums[row] - size)) / pivots[row];
        }
        pivots.into_iter().map(f64::recip).collect()
    }

    fn precondition(&self, inverses: &[f64], residual: &[f64], z: &mut [f64]) {
        z.copy_from_slice(residual);
        self.links().for_each(|(row, column, size)| z[column] += size * z[row] * inverses[row]);
        z.iter_mut().zip(inverses).for_each(|(z, inverse)| *z *= inverse);
        self.links()
            .rev()
            .for_each(|(row, column, size)| z[row] += size * z[column] * inverses[row]);
    }

    /// Solves Ax = `residual` to 1e-12 of it, or for at most so many `iterations`. Returns x and xᵀAx, which grows
    /// towards that of the solution.
    pub(super) fn solve(
        &self,
        mut residual: Vec<f64>,
        iterations: usize,
    ) -> Result<(Vec<f64>, f64)> {
        let (inverses, target) = (self.inverse_pivots(), 1e-24 * dot(&residual, &residual));
        let [mut x, mut z, mut direction, mut product] =
            [(); 4].map(|()| vec![0.0; residual.len()]);
        let (mut last, mut energy) = (f64::INFINITY, 0.0);
        for _ in 0..iterations {
            cancel::check()?;
            if dot(&residual, &residual) <= target {
                break;
            }
            self.precondition(&inverses, &residual, &mut z);
            let now = dot(&residual, &z);
            direction.iter_mut().zip(&z).for_each(|(it, z)| *it = z + now / last * *it);
            self.times(&direction, &mut product);
            let step = now / dot(&direction, &product);
            x.iter_mut().zip(&direction).for_each(|(x, it)| *x += step * it);
            residual.iter_mut().zip(&product).for_each(|(r, it)| *r -= step * it);
            (last, energy) = (now, energy + step * now);
        }
        Ok((x, energy))
    }
}
