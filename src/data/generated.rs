//! The paper's random initial data.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use crate::error::{Error, Result, finite, within};
use crate::limits;
use crate::problem::Grid;
use crate::text::Short;

/// Cases with b_η = b_−η = U(−1, 1) / max(η, 1)^p, for η up to ⌊(N − 1)/2⌋.
///
/// A case depends on the seed and on its number alone, so more cases or points only add to it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Generated {
    /// The number of cases T; 10 by default.
    pub cases: usize,
    /// The spectral decay p; 4 by default.
    pub decay: f64,
    /// The seed; 0 by default.
    pub seed: u64,
}

impl Default for Generated {
    fn default() -> Self {
        Self { cases: 10, decay: 4.0, seed: 0 }
    }
}

impl Generated {
    pub(crate) fn check(&self, grid: &Grid) -> Result<()> {
        within("cases", self.cases, 1, limits::CASES)?;
        if finite("decay", self.decay)? < 0.0 {
            let reason = "is negative, so short waves would swamp the rest; use 0 or more";
            return Err(Error::invalid("decay", Short(self.decay), reason));
        }
        limits::GENERATED_VALUES.check(self.cases as f64 * grid.points() as f64)
    }

    /// The coefficients b_η of each case in turn.
    pub(crate) fn coefficients(&self, grid: &Grid) -> impl Iterator<Item = Vec<f64>> {
        let envelope: Vec<f64> = (0..grid.points().div_ceil(2))
            .map(|eta| (eta.max(1) as f64).powf(-self.decay))
            .collect();
        (0..self.cases).map(move |case| {
            envelope
                .iter()
                .zip(uniform(self.seed, case as u64))
                .map(|(size, draw)| size * draw)
                .collect()
        })
    }
}

/// Uniform draws from [−1, 1), the same on every machine and in every release.
pub(crate) fn uniform(seed: u64, stream: u64) -> impl Iterator<Item = f64> {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(stream);
    std::iter::repeat_with(move || (generator.next_u64() >> 11) as f64 * f64::EPSILON - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_cases_and_points_only_add_to_a_seed() {
        let draw = |cases, points| -> Vec<Vec<f64>> {
            let generated = Generated { cases, ..Generated::default() };
            generated.coefficients(&Grid::new(points, 1.0).unwrap()).collect()
        };
        let (few, many) = (draw(2, 8), draw(5, 21));
        assert_eq!((few[0].len(), many[0].len()), (4, 11));
        assert_eq!(few[1], many[1][..4]);
        assert_ne!(many[0], many[1]);
    }

    #[test]
    fn draws_have_the_moments_of_the_uniform_distribution() {
        let moment =
            |power| uniform(3, 1).take(100_000).map(|draw| draw.powi(power)).sum::<f64>() / 1e5;
        assert!(moment(1).abs() < 0.01 && (moment(2) - 1.0 / 3.0).abs() < 0.01);
    }
}
