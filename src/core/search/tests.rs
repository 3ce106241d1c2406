//! The search on a set that has nothing to do with stencils, and whose answer geometry gives.

use nalgebra::DMatrix;

use super::tally::Tally;
use super::*;
use crate::core::error::Result;
use crate::core::numeric::{add_scaled, difference, dot, norm};
use crate::core::optim::Objective;

/// The unit disc, sampled by the directions of its tangents' normals.
struct Disc(Vec<Vec<f64>>);

impl Objective for Disc {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.gradient(x)?.0)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let share = 1.0 / self.0.len() as f64;
        Ok(self.0.iter().fold((0.0, vec![0.0; 2]), |(sum, slope), normal| {
            let margin = 1.0 - dot(normal, x);
            (sum - share * margin.ln(), add_scaled(&slope, share / margin, normal))
        }))
    }
}

impl StableSet for Disc {
    type Sample = Vec<f64>;
    type Proof = ();

    fn barrier(&self) -> &dyn Objective {
        self
    }

    fn scan(&self, x: &[f64]) -> Result<Vec<Vec<f64>>> {
        let outside = (norm(x) > 1.0).then(|| add_scaled(&[0.0; 2], 1.0 / norm(x), x));
        Ok(outside.into_iter().collect())
    }

    fn prove(&self, x: &[f64]) -> Result<Ruling<Self>> {
        let places = self.scan(x)?;
        Ok(if places.is_empty() { Ok(()) } else { Err(places) })
    }

    fn add_samples(&mut self, samples: &[Vec<f64>]) -> Result<()> {
        self.0.extend_from_slice(samples);
        Ok(())
    }
}

#[test]
fn the_search_finds_the_nearest_point_of_a_disc_that_starts_as_a_square() {
    let axes = vec![vec![1.0, 0.0], vec![0.0, 1.0]];
    let square = Disc([axes, vec![vec![-1.0, 0.0], vec![0.0, -1.0]]].concat());
    let goal = Goal {
        loss: &nearest::Distance(vec![3.0, 4.0]),
        curvature: super::given::constant_curvature(DMatrix::identity(2, 2)),
        floor: 0.0,
    };
    let (conditions, mut tally) = (Free::new(2), Tally::silent(10_000));
    let mut search = Search { goal, conditions: &conditions, set: square, tally: &mut tally };
    let mut candidates = Vec::new();
    search.follow(vec![0.0; 2], &STAGES, &mut candidates).unwrap();
    let best = search.best_certified(candidates).unwrap().unwrap().point;
    assert!(norm(&best) <= 1.0 && norm(&difference(&best, &[0.6, 0.8])) < 0.1, "{best:?}");
    assert!(search.set.0.len() > 4);
}
