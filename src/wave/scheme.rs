//! The weights of the two passes, and what they do to a plane wave.

use crate::core::{Error, Result, Short, limits, within};

/// The weights a and b, for a number of dimensions and a Courant number at the fastest speed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WaveScheme {
    pub dimensions: usize,
    pub cfl: f64,
    pub a: Vec<f64>,
    pub b: Vec<f64>,
}

impl WaveScheme {
    pub(crate) fn new(dimensions: usize, cfl: f64, a: Vec<f64>, b: Vec<f64>) -> Result<Self> {
        within("dimensions", dimensions, 1, 3)?;
        let [least, most] = limits::WAVE_CFL;
        if !(least..=most).contains(&cfl) {
            return Err(Error::invalid(
                "cfl",
                Short(cfl),
                format!("is outside the limits; use {least} to {most}"),
            ));
        }
        for (name, weights, least) in [("a", &a, 1), ("b", &b, 0)] {
            if !(least..=limits::WAVE_WIDTH / 2).contains(&weights.len()) {
                let reason = format!(
                    "and it takes {least} to {}, for the offsets 1, 2 and so on",
                    limits::WAVE_WIDTH / 2
                );
                return Err(Error::invalid(
                    name,
                    format!("has {} weights,", weights.len()),
                    reason,
                ));
            }
            if let Some(bad) = weights.iter().find(|it| it.is_nan() || it.abs() > 1e6) {
                let reason = "but its weights must be finite, and at most 1e6 in size";
                return Err(Error::invalid(name, format!("holds {bad:e},"), reason));
            }
        }
        Ok(Self { dimensions, cfl, a, b })
    }

    /// Taylor's weights for passes of these reaches. The second pass is Lax and Wendroff's: a twelfth of the Laplacian.
    pub(crate) fn taylor(dimensions: usize, cfl: f64, [wide, narrow]: [usize; 2]) -> Self {
        Self {
            dimensions,
            cfl,
            a: taylor(wide),
            b: taylor(narrow).iter().map(|it| it / 12.0).collect(),
        }
    }

    /// a, and then b.
    pub(crate) fn weights(&self) -> Vec<f64> {
        [&self.a[..], &self.b].concat()
    }

    pub(crate) fn with_weights(&self, weights: &[f64]) -> Self {
        let (a, b) = weights.split_at(self.a.len());
        Self { a: a.into(), b: b.into(), ..*self }
    }

    pub(crate) fn with_cfl(&self, cfl: f64) -> Self {
        Self { cfl, ..self.clone() }
    }

    /// The scheme as a program with fewer digits has it.
    pub(crate) fn rounded(&self, round: impl Fn(f64) -> f64) -> Self {
        self.with_weights(&self.weights().into_iter().map(round).collect::<Vec<_>>())
    }

    /// How many cells each pass reads to one side.
    pub(crate) fn reaches(&self) -> [usize; 2] {
        [self.a.len(), self.b.len()]
    }

    pub(crate) fn widths(&self) -> [usize; 2] {
        self.reaches().map(|reach| 2 * reach + 1)
    }

    /// The multiply-adds for a cell and a step: the points that each pass reads, and two more.
    pub(crate) fn work(&self) -> f64 {
        let passes = self.reaches().into_iter().filter(|&reach| reach > 0);
        passes.map(|reach| (2 * self.dimensions * reach + 3) as f64).sum()
    }

    /// The symbols of L and of B at a wave vector.
    pub(crate) fn symbols(&self, theta: &[f64]) -> [f64; 2] {
        [&self.a, &self.b].map(|weights| {
            weights.iter().zip(1..).map(|(weight, m)| weight * cross(theta, m)).sum()
        })
    }

    /// A, in the step u⁺ − 2u + u⁻ = −A u of a plane wave where S is `square`.
    pub(crate) fn stiffness(&self, theta: &[f64], square: f64) -> f64 {
        let [l, b] = self.symbols(theta);
        square * l * (1.0 - square * b)
    }
}

/// The symbol of the differences at the offset m, summed over the axes.
pub(crate) fn cross(theta: &[f64], m: usize) -> f64 {
    theta.iter().map(|theta| 4.0 * (0.5 * m as f64 * theta).sin().powi(2)).sum()
}

/// The angle by which leapfrog turns a wave in a step.
pub(crate) fn turn(stiffness: f64) -> f64 {
    2.0 * (0.5 * stiffness.clamp(0.0, 4.0).sqrt()).asin()
}

/// The value of 1 − S b(θ) at which a source, smoothed by (1, 10, 1)/12, sends out its true amplitude in a wave of this turn.
pub(crate) fn true_gain(turn: f64) -> f64 {
    6.0 * turn.sin() / (turn * (5.0 + turn.cos()))
}

/// The second derivative of order 2 `reach`, at the offsets from 1.
fn taylor(reach: usize) -> Vec<f64> {
    let weight = |m: usize| {
        let ratio: f64 = (1..=m).map(|k| -((reach + 1 - k) as f64) / (reach + k) as f64).product();
        -2.0 * ratio / (m * m) as f64
    };
    (1..=reach).map(weight).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_eighth_order_weights_are_the_published_ones() {
        let published = [8.0 / 5.0, -1.0 / 5.0, 8.0 / 315.0, -1.0 / 560.0];
        assert!(
            taylor(4).iter().zip(published).all(|(ours, theirs)| (ours - theirs).abs() < 1e-15)
        );
    }
}
