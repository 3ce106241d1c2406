//! The stable set of a scheme's boundary closures: no mode grows, on a grid of any size.

use super::barrier::MatrixBarrier;
use crate::core::{Objective, Result, Ruling, StableSet, Sum, is_bounded, threads};
use crate::stencil::boundaries::stability::{
    half_line_modes, most_proved_points, proved_bound, radius_on_grid,
};
use crate::stencil::scheme::{Parts, Scheme};
use crate::stencil::stability::{Proof, ProofResult};

/// A candidate's eigenvalues are found on every grid up to so many points. On longer grids the two
/// boundaries hardly feel each other.
const SHORT: usize = 80;

pub(super) struct Grids {
    /// The scheme on the grid that is asked for.
    scheme: Scheme,
    /// The points of each grid in the barrier.
    sampled: Vec<usize>,
    barrier: Sum<MatrixBarrier>,
}

impl Grids {
    /// The stable set, whose barrier begins with the grid of `short` alone.
    pub(super) fn new(scheme: &Scheme, short: &Scheme) -> Result<Self> {
        let mut grids =
            Self { scheme: scheme.clone(), sampled: Vec::new(), barrier: Sum(Vec::new()) };
        grids.add_samples(&[short.grid().points()])?;
        Ok(grids)
    }

    fn at(&self, x: &[f64]) -> Result<Scheme> {
        Parts::with_rows(&self.scheme).apply(&self.scheme, x)
    }

    /// The first of the grids up to `most` points on which a mode grows.
    fn first_growing(scheme: &Scheme, most: usize) -> Option<usize> {
        let grows = |&points: &usize| {
            scheme.with_points(points).is_ok_and(|it| !is_bounded(radius_on_grid(&it)))
        };
        let sizes: Vec<usize> = (scheme.least_points()..=most).collect();
        sizes
            .iter()
            .zip(threads::map(&sizes, usize::MAX, grows))
            .find_map(|(&points, grows)| grows.then_some(points))
    }
}

impl StableSet for Grids {
    /// A number of points.
    type Sample = usize;
    type Proof = Proof;

    const LEAST_GAIN: f64 = 0.05;
    const MOST_ROUNDS: usize = 8;

    fn barrier(&self) -> &dyn Objective {
        &self.barrier
    }

    fn scan(&self, x: &[f64]) -> Result<Vec<usize>> {
        let scheme = self.at(x)?;
        let growing = Self::first_growing(&scheme, scheme.least_points() + 4);
        Ok(growing.filter(|points| !self.sampled.contains(points)).into_iter().collect())
    }

    /// A grid that is too large for the proof passes on the checks alone.
    fn prove(&self, x: &[f64]) -> Result<Ruling<Self>> {
        let scheme = self.at(x)?;
        if !self.barrier.value(x)?.is_finite() {
            return Ok(Err(Vec::new()));
        }
        if let Some(points) = Self::first_growing(&scheme, SHORT) {
            return Ok(Err(vec![points]));
        }
        let is_large = scheme.grid().points() > most_proved_points(&scheme);
        Ok(match (half_line_modes(&scheme) == Some(0)).then(|| proved_bound(&scheme)) {
            Some(bound) if bound.is_some() || is_large => {
                Ok(Proof { scheme, result: ProofResult::GrowthBound(bound) })
            }
            _ => Err(vec![2 * self.sampled[0]]),
        })
    }

    fn add_samples(&mut self, samples: &[usize]) -> Result<()> {
        for &points in samples {
            self.sampled.push(points);
            self.barrier
                .0
                .push((1.0, Box::new(MatrixBarrier::new(&self.scheme.with_points(points)?)?)));
        }
        self.barrier.0.iter_mut().for_each(|(share, _)| *share = 1.0 / self.sampled.len() as f64);
        Ok(())
    }
}
