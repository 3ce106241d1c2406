//! The fields of the standard tests, on a box whose sides count as 1.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, PI};

use crate::settings::Shape;

/// The radius of the bell and of Zalesak's disc.
pub(super) const RADIUS: f64 = 0.15;

/// A shape, with its place and the σ of a Gaussian.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub shape: Shape,
    pub centre: [f64; 3],
    pub sigma: f64,
}

impl Shape {
    /// The number of dimensions that the shape needs, unless any will do.
    pub(crate) fn dimensions(self) -> Option<usize> {
        match self {
            Self::Zalesak => Some(2),
            Self::JiangShu => Some(1),
            Self::Gaussian | Self::Bell => None,
        }
    }

    /// The shape in the middle of a line, or in more dimensions a quarter away from the axis of rotation.
    pub(super) fn placed(self, dimensions: usize) -> Placed {
        let aside = 0.25 * FRAC_1_SQRT_2;
        let centres = [[0.5; 3], [0.5, 0.75, 0.5], [0.5 + aside, 0.5 - aside, 0.5]];
        Placed { shape: self, centre: centres[dimensions - 1], sigma: 0.04 }
    }

    /// How many points along x stand for a cell.
    pub(super) fn samples(self) -> usize {
        if self == Self::JiangShu { 40 } else { 1 }
    }
}

impl Placed {
    pub(super) fn at(&self, place: [f64; 3]) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| place[axis] - self.centre[axis]);
        let radius = (x * x + y * y + z * z).sqrt();
        match self.shape {
            Shape::Gaussian => (-0.5 * (radius / self.sigma).powi(2)).exp(),
            Shape::Bell => 0.5 * (1.0 + (PI * (radius / RADIUS).min(1.0)).cos()),
            Shape::Zalesak => f64::from(radius <= RADIUS && (x.abs() >= 0.025 || place[1] >= 0.85)),
            Shape::JiangShu => jiang_shu(2.0 * place[0] - 1.0),
        }
    }
}

/// A narrow Gaussian, a square, a triangle and half an ellipse, on −1 to 1.
fn jiang_shu(x: f64) -> f64 {
    const SHIFT: f64 = 0.005;
    let simpson = |pulse: fn(f64) -> f64, x: f64| {
        (pulse(x - SHIFT) + 4.0 * pulse(x) + pulse(x + SHIFT)) / 6.0
    };
    match x {
        -0.8..-0.6 => simpson(|x| (-LN_2 * (x / (6.0 * SHIFT)).powi(2)).exp(), x + 0.7),
        -0.4..-0.2 => 1.0,
        0.0..0.2 => 1.0 - 10.0 * (x - 0.1).abs(),
        0.4..0.6 => simpson(|x| (1.0 - 100.0 * x * x).max(0.0).sqrt(), x - 0.5),
        _ => 0.0,
    }
}
