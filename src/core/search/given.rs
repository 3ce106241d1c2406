//! What a search is given.

use nalgebra::DMatrix;

use crate::core::error::Result;
use crate::core::numeric::{add_scaled, difference, norm};
use crate::core::optim::Objective;

/// Near a point, a matrix R with a column for each direction, such that a step y adds about ½‖Ry‖² to a
/// loss of 0.
pub(crate) type Curvature<'a> = Box<dyn Fn(&[f64]) -> Result<DMatrix<f64>> + Send + Sync + 'a>;

/// A curvature that is the same at every point.
pub(crate) fn constant_curvature(curvature: DMatrix<f64>) -> Curvature<'static> {
    Box::new(move |_| Ok(curvature.clone()))
}

/// The loss to minimise, and roughly how it curves.
pub(crate) struct Goal<'a> {
    pub loss: &'a dyn Objective,
    pub curvature: Curvature<'a>,
    /// The loss that rounding alone causes.
    pub floor: f64,
}

/// Linear conditions that the result must meet.
pub(crate) trait Conditions {
    /// A basis of the changes that keep the conditions.
    fn directions(&self) -> &[Vec<f64>];

    /// The nearest point that meets the conditions.
    fn project(&self, x: &[f64]) -> Vec<f64>;

    /// The point `x` in its standard form, and rid of the drift that rounding gives it.
    fn tidy(&self, x: &[f64]) -> Vec<f64>;

    /// Whether a point meets the conditions, to rounding.
    fn are_met(&self, x: &[f64]) -> bool {
        norm(&difference(&self.project(x), x)) <= 1e-13 * norm(x)
    }
}

/// No conditions at all.
pub(crate) struct Free(Vec<Vec<f64>>);

impl Free {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count).map(|own| (0..count).map(|k| f64::from(k == own)).collect()).collect())
    }
}

impl Conditions for Free {
    fn directions(&self) -> &[Vec<f64>] {
        &self.0
    }

    fn project(&self, x: &[f64]) -> Vec<f64> {
        x.into()
    }

    fn tidy(&self, x: &[f64]) -> Vec<f64> {
        x.into()
    }
}

/// The proof that a point is stable, or else the places where it is not, as far as they are known.
pub(crate) type Ruling<S> =
    std::result::Result<<S as StableSet>::Proof, Vec<<S as StableSet>::Sample>>;

/// What "stable" means: a set that is sampled for a barrier, scanned between the samples, and proved.
pub(crate) trait StableSet {
    /// A place where a point can be unstable, such as a wavenumber.
    type Sample;
    /// What shows that a point is stable.
    type Proof;

    /// A stage ends with the first round that lowers its objective by less than this, or after `MOST_ROUNDS`.
    const LEAST_GAIN: f64 = 0.01;
    const MOST_ROUNDS: usize = 40;

    /// A function that is finite just where a point is stable at every sample so far.
    fn barrier(&self) -> &dyn Objective;

    /// Where a dense scan finds growth.
    fn scan(&self, x: &[f64]) -> Result<Vec<Self::Sample>>;

    fn prove(&self, x: &[f64]) -> Result<Ruling<Self>>;

    fn add_samples(&mut self, samples: &[Self::Sample]) -> Result<()>;

    /// Whether a point is stable at the samples and between them.
    fn contains(&self, x: &[f64]) -> Result<bool> {
        Ok(self.barrier().value(x)?.is_finite() && self.scan(x)?.is_empty())
    }

    /// The first point inside the set on the way from `own` to a point that is known to be `safe`.
    fn first_inside(&self, own: &[f64], safe: &[f64]) -> Vec<f64> {
        let gap = difference(safe, own);
        let mut blends =
            [0.0, 1e-3, 1e-2, 0.1, 0.3, 0.6].into_iter().map(|share| add_scaled(own, share, &gap));
        blends.find(|blend| self.contains(blend).unwrap_or(false)).unwrap_or(safe.into())
    }
}
