//! What the stable method minimises, and roughly how that curves.

use nalgebra::DMatrix;

use crate::data::{Cases, Generated, NoiseFloor, Windows};
use crate::error::Result;
use crate::nn::Engine;
use crate::numeric::{add_scaled, difference, dot, norm};
use crate::optim::Objective;
use crate::problem::Grid;
use crate::scheme::{Scheme, combine, symbol};
use crate::text::Short;

/// On finer grids the generated waves are so long that rounding swamps their error.
const MOST_POINTS: usize = 2001;

/// The power of the generated cases that join a file's, which may leave the stencil undetermined.
const GENERATED_SHARE: f64 = 1e-6;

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
        engine: Engine,
        directions: &[Vec<f64>],
    ) -> Result<Self> {
        let (mut rows, mut signal) = (Vec::new(), 0.0);
        for (share, windows) in mixture {
            let Windows { scheme, window, .. } = windows;
            let stencils: Vec<_> = directions
                .iter()
                .map(|direction| combine(scheme.step_scales(), direction))
                .collect();
            // After q steps, an error δz in z has become q·δz in the mode.
            let steps: f64 =
                (1..=window.unroll).map(|q| ((q * window.substeps) as f64).powi(2)).sum();
            let power = windows.power();
            signal += share * power.iter().sum::<f64>() * window.unroll as f64;
            // Beyond a thousand modes, neighbours say the same.
            let mut mode = 1;
            while mode < power.len() {
                let end = (mode + 1 + mode / 1000).min(power.len());
                let size = (share * steps * power[mode..end].iter().sum::<f64>()).sqrt();
                let changes: Vec<_> = stencils
                    .iter()
                    .map(|stencil| size * symbol(stencil, scheme.grid().theta(mode)))
                    .collect();
                rows.extend(changes.iter().map(|z| z.re).chain(changes.iter().map(|z| z.im)));
                mode = end;
            }
        }
        Ok(Self {
            parts: mixture
                .iter()
                .map(|(share, windows)| Ok((*share, engine.loss(windows)?)))
                .collect::<Result<_>>()?,
            curvature: DMatrix::from_row_slice(
                rows.len() / directions.len(),
                directions.len(),
                &rows,
            )
            .qr()
            .r(),
            floor: signal * f64::EPSILON.powi(2),
        })
    }
}

impl Goal {
    /// ½‖dt (w − w_given)‖².
    pub(super) fn distance(given: &Scheme, directions: &[Vec<f64>]) -> Self {
        let changes =
            directions.iter().flat_map(|direction| combine(given.step_scales(), direction));
        let size = norm(&given.step_weights());
        Self {
            parts: vec![(1.0, Box::new(Distance(given.clone())))],
            curvature: DMatrix::from_iterator(given.width(), directions.len(), changes).qr().r(),
            floor: (f64::EPSILON * size).powi(2),
        }
    }
}

struct Distance(Scheme);

impl Objective for Distance {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.gradient(x)?.0)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let scales = self.0.step_scales();
        let gap = combine(scales, &difference(x, self.0.weights()));
        let gradient = scales.iter().flat_map(|scale| gap.iter().map(move |gap| scale * gap));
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

/// Generated windows for the same c dt/h and ν dt/h² as `scheme`, on a grid that is not too fine.
pub(super) fn generated_windows(
    scheme: &Scheme,
    generated: &Generated,
    unroll: usize,
) -> Result<Windows> {
    let scheme = match scheme.grid().points() {
        ..=MOST_POINTS => scheme.clone(),
        _ => scheme
            .with_grid(Grid::new(MOST_POINTS, MOST_POINTS as f64 * scheme.grid().spacing())?)?,
    };
    Windows::new(&scheme, &generated.clone().into(), unroll)
}

/// The windows to train on, each with its share of the loss.
pub(super) fn mixture(windows: &Windows) -> Result<Vec<(f64, Windows)>> {
    let Cases::Recorded(recording) = &windows.cases else {
        return Ok(vec![(1.0, windows.clone())]);
    };
    // No stencil with Σw = 0 changes the mean, so its error would only pad the loss.
    let mut used: Vec<bool> = (0..windows.scheme.grid().modes()).map(|mode| mode > 0).collect();
    match NoiseFloor::of(recording, &windows.scheme) {
        Some(NoiseFloor { size, clear }) if clear[1..].contains(&true) => {
            used[1..].copy_from_slice(&clear[1..]);
            tracing::warn!(
                "the data has noise or rounding of about {} that does not evolve as the equation says, so {} of its {} modes are left out",
                Short(size),
                clear[1..].iter().filter(|&&clear| !clear).count(),
                clear.len()
            );
        }
        Some(_) => tracing::warn!(
            "no part of the data evolves as the equation says; check --speed, --diffusivity, --period and the time between frames"
        ),
        None => {}
    }
    let recorded = windows.with_modes(used);
    let generated =
        generated_windows(&windows.scheme, &Generated::default(), windows.window.unroll)?;
    let power = |windows: &Windows| windows.power()[1..].iter().sum::<f64>();
    Ok(vec![(GENERATED_SHARE * power(&recorded) / power(&generated), generated), (1.0, recorded)])
}
