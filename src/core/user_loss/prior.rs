//! Keeps the weights of a trained model wherever a user's loss J leaves them undetermined. The search minimises
//!
//! ```text
//! J + ½ s λ ‖R (y − y₀)‖² / ‖R‖²,    s = ε² λ / J(y₀), from 1e-6 to 1,
//! ```
//!
//! where y are the weights along the search's directions, y₀ those of the model, λ is J's largest curvature, and R gives
//! the curvature of the built-in loss. So the user's loss may have any units. ε is that of `f32`: a model that already
//! fits the data to single precision is held firmly, since the rounding of the data is all that it could learn.

use nalgebra::{DMatrix, DVector};

use crate::core::error::Result;
use crate::core::numeric::{add_scaled, difference};
use crate::core::optim::Objective;

/// The least s. Generated cases have the same share of the built-in loss beside a file's cases.
const LEAST_SHARE: f64 = 1e-6;

pub(crate) struct Prior<'a> {
    /// The weights of the trained model.
    pub anchor: Vec<f64>,
    /// R, with a column for each direction.
    pub curvature: DMatrix<f64>,
    /// Changes of the weights that cost nothing, since they only change the problem that is solved.
    pub free: Vec<Vec<f64>>,
    /// Maps weights to those that the built-in training gives for the problem that they solve. The result becomes the
    /// anchor if its loss is far below that of the present anchor.
    pub counterpart: &'a dyn Fn(&[f64]) -> Option<Vec<f64>>,
}

/// A loss plus ½‖`pull` (x − `anchor`)‖².
pub(super) struct Anchored<'a> {
    loss: &'a dyn Objective,
    pub anchor: Vec<f64>,
    pull: DMatrix<f64>,
}

impl<'a> Anchored<'a> {
    /// `directions` has a column for each direction of the weights, and `largest` is λ.
    pub(super) fn new(
        loss: &'a dyn Objective,
        prior: Option<&Prior>,
        anchor: Vec<f64>,
        directions: &DMatrix<f64>,
        largest: f64,
    ) -> Result<Self> {
        let (factors, length) = (directions.clone().qr(), directions.nrows());
        let coordinates = factors.r().solve_upper_triangular(&factors.q().transpose());
        let Some((prior, coordinates)) =
            prior.zip(coordinates).filter(|it| it.0.curvature.norm() * largest > 0.0)
        else {
            return Ok(Self { loss, anchor, pull: DMatrix::zeros(1, length) });
        };
        let share = (f64::from(f32::EPSILON).powi(2) * largest / loss.value(&anchor)?)
            .clamp(LEAST_SHARE, 1.0);
        let mut pull =
            &prior.curvature * &coordinates * ((share * largest).sqrt() / prior.curvature.norm());
        for change in &prior.free {
            let change = DVector::from_fn(length, |k, _| change.get(k).copied().unwrap_or(0.0));
            let is_allowed =
                (directions * (&coordinates * &change) - &change).norm() <= 1e-9 * change.norm();
            if is_allowed
                && let Some(unit) =
                    (&pull * &change).try_normalize(1e-9 * pull.norm() * change.norm())
            {
                pull -= &unit * unit.tr_mul(&pull);
            }
        }
        Ok(Self { loss, anchor, pull })
    }

    pub(super) fn pull_at(&self, x: &[f64]) -> f64 {
        0.5 * self.gap(x).norm_squared()
    }

    fn gap(&self, x: &[f64]) -> DVector<f64> {
        &self.pull * DVector::from(difference(x, &self.anchor))
    }
}

impl Objective for Anchored<'_> {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.loss.value(x)? + self.pull_at(x))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let (value, gradient) = self.loss.gradient(x)?;
        Ok((
            value + self.pull_at(x),
            add_scaled(&gradient, 1.0, self.pull.tr_mul(&self.gap(x)).as_slice()),
        ))
    }
}
