//! The gradient that has a given divergence among any cells: by Cholesky's method, or by conjugate gradients where
//! its factor would be too large.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Par, Side};

use super::conjugate_gradients::Matrix;
use crate::core::{Result, limits};
use crate::flux::geometry::{Domain, Faces};

pub(super) struct Poisson {
    /// W at each face.
    pub weights: Faces,
    /// The cell of each unknown.
    cells: Vec<usize>,
    /// GᵀWG, with one cell of each closed basin tied to 0.
    matrix: Matrix,
    /// For each unknown in a closed basin, the first unknown of that basin.
    basins: Vec<Option<u32>>,
    /// The factor, once it has been tried. It serves every frame.
    factor: Option<Option<Factor>>,
}

impl Poisson {
    pub(super) fn new(domain: &Domain, is_wet: &[bool], weights: Faces) -> Self {
        let cells: Vec<usize> = (0..is_wet.len()).filter(|&cell| is_wet[cell]).collect();
        let mut unknowns = vec![None; is_wet.len()];
        cells.iter().zip(0u32..).for_each(|(&cell, unknown)| unknowns[cell] = Some(unknown));
        let (mut diagonal, mut links, mut at_edges) =
            (vec![0.0; cells.len()], Vec::new(), Vec::new());
        for (axis, weights) in weights.iter().enumerate() {
            domain.for_each_pair(axis, |cell, face| {
                let (pair, weight) = ([unknowns[face], unknowns[cell]], weights[face]);
                pair.into_iter().flatten().for_each(|it| diagonal[it as usize] += weight);
                match pair {
                    _ if weight == 0.0 => {}
                    [Some(a), Some(b)] => links.push((a.min(b), a.max(b), weight)),
                    [a, b] => at_edges.extend(a.or(b)),
                }
            });
        }
        links.sort_unstable_by_key(|it| (it.0, it.1));
        let basins = closed_basins(cells.len(), &links, &at_edges);
        for (unknown, entry) in diagonal.iter_mut().enumerate() {
            if basins[unknown] == Some(unknown as u32) {
                *entry = if *entry > 0.0 { 2.0 * *entry } else { 1.0 };
            }
        }
        Self { weights, cells, matrix: Matrix { diagonal, links }, basins, factor: None }
    }

    /// The outflows of the unknowns. Those of a closed basin sum to 0 but for rounding, which is spread over it, or it
    /// would all end in the cell that is tied.
    fn right_side(&self, outflows: &[f64]) -> Vec<f64> {
        let mut totals = vec![[0.0; 2]; self.cells.len()];
        let unknowns = || self.cells.iter().zip(&self.basins).zip(&self.matrix.diagonal);
        for ((&cell, basin), size) in unknowns() {
            if let Some(basin) = basin {
                let [sum, sizes] = &mut totals[*basin as usize];
                (*sum, *sizes) = (*sum + outflows[cell], *sizes + size.recip());
            }
        }
        let spread =
            |basin: u32, size: f64| totals[basin as usize][0] / totals[basin as usize][1] / size;
        unknowns()
            .map(|((&cell, basin), &size)| {
                outflows[cell] - basin.map_or(0.0, |it| spread(it, size))
            })
            .collect()
    }

    /// Whether a few iterations show that the projection changes a flow by over this share. Once the factor is made,
    /// they are not worth their time.
    pub(super) fn changes_by_over(
        &self,
        share: f64,
        faces: &Faces,
        outflows: &[f64],
    ) -> Result<bool> {
        if let Some(Some(_)) = self.factor {
            return Ok(false);
        }
        let pairs = faces.iter().flatten().zip(self.weights.iter().flatten());
        let energy: f64 = pairs.filter(|it| *it.1 > 0.0).map(|(u, weight)| u * u / weight).sum();
        Ok(self.matrix.solve(self.right_side(outflows), 10)?.1 > share * share * energy)
    }

    /// Subtracts from a flow the gradient whose divergence is `outflows`.
    pub(super) fn correct(
        &mut self,
        domain: &Domain,
        faces: &mut Faces,
        outflows: &[f64],
    ) -> Result<()> {
        let mut solution = self.right_side(outflows);
        match self.factor.get_or_insert_with(|| Factor::of(&self.matrix)) {
            Some(factor) => factor.solve(&mut solution),
            None => solution = self.matrix.solve(solution, limits::GRADIENT_ITERATIONS)?.0,
        }
        let mut potential = vec![0.0; domain.cells()];
        self.cells.iter().zip(solution).for_each(|(&cell, value)| potential[cell] = value);
        for (axis, (volumes, weights)) in faces.iter_mut().zip(&self.weights).enumerate() {
            domain.for_each_pair(axis, |cell, face| {
                volumes[face] += weights[face] * (potential[cell] - potential[face]);
            });
        }
        Ok(())
    }
}

/// For each of `count` unknowns, the first unknown of its basin, which is all that `links` connect it to. A basin
/// that reaches an open edge has `None`.
fn closed_basins(count: usize, links: &[(u32, u32, f64)], at_edges: &[u32]) -> Vec<Option<u32>> {
    let mut firsts: Vec<u32> = (0..count as u32).collect();
    let root = |firsts: &mut [u32], mut unknown: u32| {
        while firsts[unknown as usize] != unknown {
            firsts[unknown as usize] = firsts[firsts[unknown as usize] as usize];
            unknown = firsts[unknown as usize];
        }
        unknown
    };
    for &(a, b, _) in links {
        let (a, b) = (root(&mut firsts, a), root(&mut firsts, b));
        firsts[a.max(b) as usize] = a.min(b);
    }
    let mut is_open = vec![false; count];
    at_edges.iter().for_each(|&unknown| is_open[root(&mut firsts, unknown) as usize] = true);
    (0..count as u32)
        .map(|it| Some(root(&mut firsts, it)).filter(|&first| !is_open[first as usize]))
        .collect()
}

struct Factor {
    pattern: SymbolicCholesky<usize>,
    values: Vec<f64>,
}

impl Factor {
    /// The factor of a matrix, unless it would be too large or rounding breaks it.
    fn of(matrix: &Matrix) -> Option<Self> {
        let count = Some(matrix.diagonal.len()).filter(|&count| count <= limits::FACTORED_CELLS)?;
        let diagonal = matrix.diagonal.iter().enumerate().map(|(k, &it)| Triplet::new(k, k, it));
        let links = matrix.links.iter().map(|it| Triplet::new(it.0 as usize, it.1 as usize, -it.2));
        let upper = SparseColMat::try_new_from_triplets(
            count,
            count,
            &diagonal.chain(links).collect::<Vec<_>>(),
        )
        .ok()?;
        let pattern = factorize_symbolic_cholesky(
            upper.symbolic(),
            Side::Upper,
            Default::default(),
            Default::default(),
        )
        .ok()?;
        if pattern.len_val() > limits::FACTOR_ENTRIES * count.max(1_000_000) {
            return None;
        }
        let mut values = vec![0.0; pattern.len_val()];
        let scratch = pattern.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut memory = MemBuffer::try_new(scratch).ok()?;
        let stack = MemStack::new(&mut memory);
        pattern
            .factorize_numeric_llt(
                &mut values,
                upper.as_ref(),
                Side::Upper,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;
        Some(Self { pattern, values })
    }

    fn solve(&self, side: &mut [f64]) {
        let mut memory = MemBuffer::new(self.pattern.solve_in_place_scratch::<f64>(1, Par::Seq));
        let column = MatMut::from_column_major_slice_mut(side, self.pattern.nrows(), 1);
        LltRef::new(&self.pattern, &self.values).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            MemStack::new(&mut memory),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::{difference, max_norm, uniform};
    use crate::flux::geometry::Line;

    #[test]
    fn conjugate_gradients_and_the_factor_give_one_flow_without_divergence() {
        let domain =
            Domain::new(vec![Line { points: 12, period: 1.0, has_walls: false }; 3]).unwrap();
        let mut draws = uniform(1, 0);
        let mut noise = || draws.by_ref().take(domain.cells()).collect::<Vec<f64>>();
        // So many faces are closed that there are several basins.
        let weights: Faces = (0..3)
            .map(|_| noise().iter().map(|it| (3.0 * it).max(0.0).powi(2)).collect())
            .collect();
        let flow: Faces =
            weights.iter().map(|it| it.iter().zip(noise()).map(|(w, u)| w * u).collect()).collect();
        let outflows = |faces: &Faces| domain.outflows(faces, |_| true);
        let [direct, iterated] = [None, Some(None)].map(|factor| {
            let mut poisson = Poisson {
                factor,
                ..Poisson::new(&domain, &vec![true; domain.cells()], weights.clone())
            };
            let mut faces = flow.clone();
            poisson.correct(&domain, &mut faces, &outflows(&flow)).unwrap();
            assert!(max_norm(outflows(&faces)) < 1e-9);
            faces.concat()
        });
        assert!(max_norm(difference(&direct, &iterated)) < 1e-8);
        assert!(max_norm(difference(&direct, &flow.concat())) > 1.0);
    }
}
