//! What the stable method minimises, and roughly how that curves.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::data::Windows;
use crate::error::Result;
use crate::numeric::{add_scaled, difference, dot, norm};
use crate::optim::Objective;
use crate::problem::PerTerm;
use crate::scheme::{combine, symbol};
use crate::train::TrainOptions;
use crate::train::constraints::Constraints;

/// A weighted sum of losses.
pub(super) struct Goal {
    parts: Vec<(f64, Box<dyn Objective>)>,
    /// A matrix R with a column for each direction, such that a step y adds about ½‖Ry‖² to the
    /// loss of a perfect stencil.
    pub curvature: DMatrix<f64>,
    /// The loss that rounding alone causes.
    pub floor: f64,
}

impl Goal {
    pub(super) fn new(
        mixture: &[(f64, Windows)],
        options: &TrainOptions,
        directions: &[Vec<f64>],
    ) -> Result<Self> {
        let part = |(share, windows): &(f64, Windows)| {
            Ok((*share, options.engine(&windows.scheme).loss(windows)?))
        };
        let (curvature, signal) = gauss_newton(mixture, directions);
        let parts = mixture.iter().map(part).collect::<Result<_>>()?;
        Ok(Self { parts, curvature, floor: signal * f64::EPSILON.powi(2) })
    }

    /// The same losses for a search in other directions, without reading the data again.
    pub(super) fn along(self, mixture: &[(f64, Windows)], directions: &[Vec<f64>]) -> Self {
        Self { curvature: gauss_newton(mixture, directions).0, ..self }
    }

    /// ½‖dt (w − w_origin)‖², for each combination of the stencils that matters.
    pub(super) fn distance(constraints: &Constraints) -> Self {
        let Constraints { origin, directions, .. } = constraints;
        let seen = |weights: &[f64]| {
            constraints.views().flat_map(|view| combine(view, weights)).collect::<Vec<_>>()
        };
        let part =
            |view| (1.0, Box::new(Distance { origin: origin.clone(), view }) as Box<dyn Objective>);
        let changes = directions.iter().flat_map(|direction| seen(direction));
        Self {
            parts: constraints.views().map(part).collect(),
            curvature: DMatrix::from_iterator(seen(origin).len(), directions.len(), changes)
                .qr()
                .r(),
            floor: (f64::EPSILON * norm(&seen(origin))).powi(2),
        }
    }
}

/// A goal's curvature in these directions, and the signal's sum of squares.
fn gauss_newton(mixture: &[(f64, Windows)], directions: &[Vec<f64>]) -> (DMatrix<f64>, f64) {
    let (mut rows, mut signal) = (Vec::new(), 0.0);
    // A nonlinear equation curves roughly as its linearisations do.
    let linear = mixture.iter().flat_map(|(share, windows)| {
        let schemes = if windows.scheme.equation().is_linear() {
            vec![windows.scheme.clone()]
        } else {
            windows.scheme.at_speeds(3)
        };
        let share = share / schemes.len() as f64;
        schemes.into_iter().map(move |scheme| (share, scheme, windows))
    });
    for (share, scheme, windows) in linear {
        let window = windows.window;
        let parts = directions.iter().map(|direction| direction.split_at(scheme.weights().len()));
        let moves: Vec<_> =
            parts.map(|(weights, alpha)| (combine(scheme.step_scales(), weights), alpha)).collect();
        // After q steps, an error δz in z has become q·δz in the mode.
        let steps: f64 = (1..=window.unroll).map(|q| ((q * window.substeps) as f64).powi(2)).sum();
        let power = windows.power();
        signal += share * power.iter().sum::<f64>() * window.unroll as f64;
        // Beyond a thousand modes, neighbours say the same.
        let mut mode = 1;
        while mode < power.len() {
            let end = (mode + 1 + mode / 1000).min(power.len());
            let size = (share * steps * power[mode..end].iter().sum::<f64>()).sqrt();
            let theta = scheme.grid().theta(mode);
            // A change of α acts as δz = z Σ δα_l g^(−l), where z is about log g and |g| about 1.
            let z = scheme.exact_exponent(theta);
            let by_alpha = |alpha: &[f64]| {
                alpha
                    .iter()
                    .rev()
                    .fold(Complex64::ZERO, |sum, change| sum * Complex64::cis(-z.im) + z * change)
            };
            let changes: Vec<_> = moves
                .iter()
                .map(|(stencil, alpha)| size * (symbol(stencil, theta) + by_alpha(alpha)))
                .collect();
            rows.extend(changes.iter().map(|z| z.re).chain(changes.iter().map(|z| z.im)));
            mode = end;
        }
    }
    let stacked = DMatrix::from_row_slice(rows.len() / directions.len(), directions.len(), &rows);
    (stacked.qr().r(), signal)
}

struct Distance {
    origin: Vec<f64>,
    view: PerTerm,
}

impl Objective for Distance {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.gradient(x)?.0)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let gap = combine(self.view, &difference(x, &self.origin));
        let gradient = self.view.iter().flat_map(|scale| gap.iter().map(move |gap| scale * gap));
        Ok((0.5 * dot(&gap, &gap), gradient.collect()))
    }
}

impl Objective for Goal {
    fn value(&self, x: &[f64]) -> Result<f64> {
        self.parts.iter().try_fold(0.0, |sum, (share, loss)| Ok(sum + share * loss.value(x)?))
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.parts.iter().try_fold((0.0, vec![0.0; x.len()]), |(sum, total), (share, loss)| {
            let (value, gradient) = loss.gradient(x)?;
            Ok((sum + share * value, add_scaled(&total, *share, &gradient)))
        })
    }
}
