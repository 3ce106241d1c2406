//! The classical baselines that run by the method of lines: their names, Runge-Kutta stages, step limits and costs.

use crate::core::{max_norm, rounded};
use crate::settings::Classical;

/// A rule for the value at a face, with the integrator that it is usually given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UnsplitScheme {
    Upwind5,
    /// WENO of order 5, with Jiang and Shu's weights.
    Weno5,
    /// WENO of order 5, with the weights of Borges and others.
    WenoZ,
    /// An optimised centred stencil.
    Centred(Classical),
    /// Suresh and Huynh's monotonicity-preserving bounds on upwind-5.
    Mp5,
}

/// A stage is Σ_l weights[l] y_l + share · dt · (the rate of the last y at this share of the step).
pub(super) struct Stage {
    pub weights: &'static [f64],
    pub share: f64,
    pub time: f64,
}

const RK3: [Stage; 3] = [
    Stage { weights: &[1.0], share: 1.0, time: 0.0 },
    Stage { weights: &[0.75, 0.25], share: 0.25, time: 1.0 },
    Stage { weights: &[1.0 / 3.0, 0.0, 2.0 / 3.0], share: 2.0 / 3.0, time: 0.5 },
];
const RK4: [Stage; 4] = [
    Stage { weights: &[1.0], share: 0.5, time: 0.0 },
    Stage { weights: &[1.0], share: 0.5, time: 0.5 },
    Stage { weights: &[1.0], share: 1.0, time: 0.5 },
    Stage { weights: &[-1.0 / 3.0, 1.0 / 3.0, 2.0 / 3.0, 1.0 / 3.0], share: 1.0 / 6.0, time: 1.0 },
];

impl UnsplitScheme {
    /// The baselines of fluxes of this width.
    pub(crate) fn all(width: usize) -> [Self; 6] {
        let widest = Classical::optimised().filter(|it| it.own_width().is_some_and(|own| own > 7));
        let nearest = widest.min_by_key(|it| it.own_width().map(|own| own.abs_diff(width)));
        let bogey_bailly = Self::Centred(nearest.unwrap_or(Classical::TamWebb));
        [
            Self::Upwind5,
            Self::Weno5,
            Self::Centred(Classical::TamWebb),
            Self::WenoZ,
            bogey_bailly,
            Self::Mp5,
        ]
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Upwind5 => "upwind-5",
            Self::Weno5 => "weno5",
            Self::WenoZ => "weno-z",
            Self::Centred(family) => family.published().0,
            Self::Mp5 => "mp5",
        }
    }

    /// A centred scheme's weights for a face, from the nearest cells outwards. The others have none.
    pub(super) fn centred(self) -> Vec<f64> {
        let Self::Centred(family) = self else { return Vec::new() };
        let (_, weights) = family.published();
        (0..weights.len()).map(|first| weights[first..].iter().sum()).collect()
    }

    /// The cells along an axis that a stage reads.
    pub(crate) fn width(self) -> usize {
        2 * self.centred().len().max(3) + 1
    }

    pub(crate) fn integrator(self) -> &'static str {
        if self.stages().len() == 4 { "rk4" } else { "rk3" }
    }

    pub(super) fn stages(self) -> &'static [Stage] {
        match self {
            Self::Centred(_) => &RK4,
            Self::Upwind5 | Self::Weno5 | Self::WenoZ | Self::Mp5 => &RK3,
        }
    }

    /// The most that the Courant numbers of all axes may sum to, which is just inside the scheme's linear limit.
    pub(super) fn courant(self) -> f64 {
        match self {
            Self::Centred(family) => {
                let turn = |theta: f64| {
                    family
                        .published()
                        .1
                        .iter()
                        .zip(1..)
                        .map(|(w, j)| 2.0 * w * (f64::from(j) * theta).sin())
                        .sum()
                };
                // RK4 is stable up to 2.83 on the imaginary axis.
                rounded(2.63 / max_norm((1..314).map(|k| turn(0.01 * f64::from(k)))), 2)
            }
            Self::Upwind5 | Self::Weno5 | Self::WenoZ => 1.4,
            // Beyond this, its bounds no longer hold in practice.
            Self::Mp5 => 0.4,
        }
    }

    /// The largest Courant number along one axis. WENO's weights break down at a front well inside its linear limit.
    pub(super) fn axis_courant(self) -> Option<f64> {
        matches!(self, Self::Weno5 | Self::WenoZ).then_some(0.9)
    }

    /// Multiply-adds of a step for each cell: the face's value and two more for each axis and stage.
    pub(super) fn work(self, dimensions: usize, diffuses: bool, is_shear: bool) -> f64 {
        let face = match self {
            Self::Upwind5 => 5,
            Self::Weno5 => 37,
            Self::WenoZ => 40,
            Self::Centred(_) => self.width() - 1,
            Self::Mp5 => 50,
        };
        let more = 2 + 4 * usize::from(diffuses) + 2 * usize::from(!is_shear);
        (self.stages().len() * (dimensions * (face + more) + 2)) as f64
    }
}
