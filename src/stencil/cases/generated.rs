//! The paper's random initial data.

use std::sync::Arc;

use crate::core::{Band, Error, Result, Short, finite, limits, uniform, within};
use crate::stencil::problem::{Equation, Grid, Series};
use crate::stencil::scheme::Scheme;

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
    /// In place of the decay, give every wave between these numbers of points per wavelength the
    /// same power, and others none. A grid with few such waves gets more points at its spacing.
    pub points_per_wavelength: Option<[f64; 2]>,
    /// The most points that the cases are made on, at the scheme's spacing and step; by default, as
    /// many as the scheme has. A band ignores this limit.
    pub case_points: Option<usize>,
    /// The seed; 0 by default.
    pub seed: u64,
    /// How long the cases are run before they are used; by default 25/σ for a chaotic equation whose waves
    /// grow at the rate σ, and else 0.
    pub spin_up: Option<f64>,
    /// Whether a nonlinear equation with higher terms gets shapes of its own in place of the decay:
    /// solitons, or the waves that grow. True by default.
    pub own_shapes: bool,
    /// Whether every second pair of solitons is wide, as it is with the current defaults of training.
    pub(crate) has_wide_solitons: bool,
    pub(crate) spun_up: Option<Arc<SpunUp>>,
}

/// Cases that have been spun up, which takes long enough to do only once, and the problem that they are of.
#[derive(Debug, PartialEq)]
pub(crate) struct SpunUp {
    pub problem: (Generated, Equation, Grid),
    pub starts: Vec<Series>,
}

impl Default for Generated {
    fn default() -> Self {
        Self {
            cases: 10,
            decay: 4.0,
            points_per_wavelength: None,
            case_points: None,
            seed: 0,
            spin_up: None,
            own_shapes: true,
            has_wide_solitons: false,
            spun_up: None,
        }
    }
}

impl Generated {
    /// Checks the settings, and returns the scheme on the grid that the cases are made on.
    pub(crate) fn host(&self, scheme: &Scheme) -> Result<Scheme> {
        within("cases", self.cases, 1, limits::CASES)?;
        if finite("decay", self.decay)? < 0.0 {
            let reason = "is negative, so short waves would swamp the rest; use 0 or more";
            return Err(Error::invalid("decay", Short(self.decay), reason));
        }
        if let Some(time) = self.spin_up.filter(|time| !(0.0..f64::INFINITY).contains(time)) {
            return Err(Error::invalid("spin-up", Short(time), "is no time; use 0 or more"));
        }
        let own = scheme.grid().points();
        let points = match (self.points_per_wavelength, self.case_points) {
            (Some(ends), _) => own.max(Band::new(ends)?.least_points()),
            (_, Some(most)) => {
                own.min(within("case-points", most, scheme.width(), limits::POINTS)?)
            }
            _ => own,
        };
        let host = if points == own { scheme.clone() } else { scheme.with_points(points)? };
        limits::GENERATED_VALUES.check(self.cases as f64 * host.grid().points() as f64)?;
        Ok(host)
    }

    /// The coefficients b_η of each case in turn.
    pub(crate) fn coefficients(&self, grid: &Grid) -> impl Iterator<Item = Vec<f64>> + use<> {
        let band = self.points_per_wavelength.and_then(|ends| Band::new(ends).ok());
        let modes = band.map(|band| band.modes(grid.points()));
        let size = |eta: usize| match &modes {
            Some(modes) => {
                f64::from(modes.contains(&eta)) / ((modes.end() - modes.start() + 1) as f64).sqrt()
            }
            None => (eta.max(1) as f64).powf(-self.decay),
        };
        let envelope: Vec<f64> = (0..grid.points().div_ceil(2)).map(size).collect();
        let seed = self.seed;
        (0..self.cases).map(move |case| {
            let draws = uniform(seed, case as u64)
                .map(|draw| if band.is_some() { draw.signum() } else { draw });
            envelope.iter().zip(draws).map(|(size, draw)| size * draw).collect()
        })
    }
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

    /// A study that is taken up after an upgrade depends on these draws.
    #[test]
    fn a_seed_gives_the_draws_of_an_independent_chacha8() {
        let expected = [-0.6369162720974892, -0.8142712495652435, 0.9580099409070251];
        assert_eq!(uniform(7, 3).take(3).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn draws_have_the_moments_of_the_uniform_distribution() {
        let moment =
            |power| uniform(3, 1).take(100_000).map(|draw| draw.powi(power)).sum::<f64>() / 1e5;
        assert!(moment(1).abs() < 0.01 && (moment(2) - 1.0 / 3.0).abs() < 0.01);
    }
}
