//! The growth of each wavenumber in one step, in floating point.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::amplification::{Amplification, symbol};

/// The amplification of a linear scheme as a function of θ.
#[derive(Clone)]
pub(crate) struct Growth {
    pub amplification: Amplification,
    /// dt·w.
    pub stencil: Vec<f64>,
    /// The logarithm of the equation's own largest growth in that step.
    pub exponent: f64,
}

/// A local maximum of the radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub theta: f64,
    pub radius: f64,
}

impl Peak {
    pub(crate) fn higher(self, other: Self) -> Self {
        if other.radius > self.radius { other } else { self }
    }
}

impl Growth {
    pub(crate) fn z(&self, theta: f64) -> Complex64 {
        symbol(&self.stencil, theta)
    }

    pub(crate) fn radius(&self, theta: f64) -> f64 {
        self.amplification.radius(self.z(theta))
    }

    pub(crate) fn nearest_root(&self, theta: f64, to: Complex64) -> Option<Complex64> {
        let roots = self.amplification.roots(self.z(theta));
        roots.min_by(|a, b| (a - to).norm_sqr().total_cmp(&(b - to).norm_sqr()))
    }

    /// The highest of the [`peaks`](Self::peaks).
    pub(crate) fn peak(&self) -> Peak {
        self.peaks().into_iter().fold(Peak { theta: 0.0, radius: 0.0 }, Peak::higher)
    }

    /// A scan of [0, π] that is finest near 0, where the margin is least.
    pub(crate) fn thetas(&self) -> impl Iterator<Item = f64> {
        let even = 256 + 24 * self.stencil.len();
        let gap = PI / even as f64;
        let long_waves = (1..=60).rev().map(move |k| 4.0 * gap * 0.8f64.powi(k));
        [0.0].into_iter().chain(long_waves).chain((4..=even).map(move |k| k as f64 * gap))
    }

    /// The local maxima over [0, π].
    pub(crate) fn peaks(&self) -> Vec<Peak> {
        let samples: Vec<Peak> = self.thetas().map(|theta| self.sample(theta)).collect();
        let mut peaks = Vec::new();
        for (k, &here) in samples.iter().enumerate() {
            let (left, right) =
                (samples[k.saturating_sub(1)], samples[(k + 1).min(samples.len() - 1)]);
            if (k == 0 || here.radius > left.radius) && here.radius >= right.radius {
                // A rise no larger than rounding hides nothing between its neighbours.
                let flat = here.radius - left.radius.min(right.radius) < 4e-15;
                peaks.push(if flat { here } else { self.climb(left.theta, here, right.theta) });
            }
        }
        peaks
    }

    pub(crate) fn sample(&self, theta: f64) -> Peak {
        Peak { theta, radius: self.radius(theta) }
    }

    /// Golden-section search for the top of the peak that `best` lies on.
    fn climb(&self, mut left: f64, mut best: Peak, mut right: f64) -> Peak {
        for _ in 0..28 {
            let wider = if right - best.theta > best.theta - left { right } else { left };
            let mut other = self.sample(best.theta + 0.382 * (wider - best.theta));
            if other.radius > best.radius {
                std::mem::swap(&mut best, &mut other);
            }
            *(if other.theta > best.theta { &mut right } else { &mut left }) = other.theta;
        }
        best
    }
}
