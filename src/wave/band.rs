//! The plane waves that a Ricker pulse has in a medium, and a scheme's error on them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use super::scheme::{WaveScheme, true_gain, turn};
use crate::core::{Error, Result, Short, norm};

/// A Ricker pulse on a grid. The slowest speed and the peak frequency are 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WaveBand {
    /// P, the points in the peak frequency's wavelength at the slowest speed.
    pub peak_ppw: f64,
    /// R, the fastest speed over the slowest.
    pub speed_ratio: f64,
    /// T, the length of a run.
    pub periods: f64,
}

/// A plane wave. The squares of a set's amplitudes sum to 1.
pub(crate) struct Mode {
    pub speed: f64,
    pub frequency: f64,
    pub amplitude: f64,
    /// The wave vector, in radians a cell.
    pub theta: Vec<f64>,
}

/// The highest frequency that counts. A Ricker pulse has 0.3% of its peak amplitude there.
pub(crate) const HIGHEST: f64 = 3.0;

impl WaveBand {
    pub(crate) const DEFAULT: Self = Self { peak_ppw: 7.0, speed_ratio: 3.0, periods: 20.0 };

    pub(crate) fn checked(self) -> Result<Self> {
        let ranges = [
            ("peak-ppw", self.peak_ppw, 2.0..=1e3, ""),
            ("speed-range", self.speed_ratio, 1.0..=100.0, "a ratio of "),
            ("periods", self.periods, 0.1..=1e4, ""),
        ];
        match ranges.into_iter().find(|(_, value, range, _)| !range.contains(value)) {
            Some((name, value, range, what)) => {
                let (value, reason) = (
                    format!("is {what}{},", Short(value)),
                    format!("outside the limits; use {} to {}", range.start(), range.end()),
                );
                Err(Error::invalid(name, value, reason))
            }
            None => Ok(self),
        }
    }

    /// The time step, in periods.
    pub(crate) fn dt(self, cfl: f64) -> f64 {
        cfl / (self.speed_ratio * self.peak_ppw)
    }

    /// Q, the steps of a run.
    pub(crate) fn steps(self, cfl: f64) -> usize {
        (self.periods / self.dt(cfl)).round().max(1.0) as usize
    }

    /// S at a speed.
    pub(crate) fn square(self, cfl: f64, speed: f64) -> f64 {
        (cfl * speed / self.speed_ratio).powi(2)
    }

    pub(crate) fn wave_vector(self, speed: f64, frequency: f64, direction: &[f64]) -> Vec<f64> {
        direction.iter().map(|it| it * TAU * frequency / (speed * self.peak_ppw)).collect()
    }

    /// The waves of the loss and of the fitted baselines, up to the frequency `highest`.
    pub(crate) fn training_modes(self, dimensions: usize, highest: f64) -> Vec<Mode> {
        let speeds = [0.0, 0.25, 0.5, 0.75, 1.0].map(|power| self.speed_ratio.powf(power));
        self.modes(&speeds, &directions(dimensions, 4), unit_centres(24).map(|it| highest * it))
    }

    fn modes(
        self,
        speeds: &[f64],
        directions: &[Vec<f64>],
        frequencies: impl Iterator<Item = f64>,
    ) -> Vec<Mode> {
        let mut modes = Vec::new();
        for frequency in frequencies {
            let amplitude = spectrum(frequency);
            for &speed in speeds {
                let mode = |it: &Vec<f64>| Mode {
                    speed,
                    frequency,
                    amplitude,
                    theta: self.wave_vector(speed, frequency, it),
                };
                modes.extend(directions.iter().map(mode));
            }
        }
        let size = modes.iter().map(|it| it.amplitude.powi(2)).sum::<f64>().sqrt();
        modes.iter_mut().for_each(|it| it.amplitude /= size);
        modes
    }

    /// The relative L2 error of a plane pulse from a source, at the end of a run: the root mean square over directions, at the worst of
    /// five speeds. These are other waves than the loss has.
    pub(crate) fn misfit(self, scheme: &WaveScheme) -> f64 {
        self.misfit_with(scheme, false)
    }

    /// The [`misfit`](Self::misfit), which the time-dispersion transforms may rid of its error in time.
    pub(crate) fn misfit_with(self, scheme: &WaveScheme, has_transforms: bool) -> f64 {
        let (directions, dt) = (directions(scheme.dimensions, 5), self.dt(scheme.cfl));
        let at_speed = |share: f64| {
            let speed = 1.0 + share * (self.speed_ratio - 1.0);
            let error = |mode: &Mode| {
                let (square, exact) = (self.square(scheme.cfl, speed), TAU * mode.frequency * dt);
                let stiffness = scheme.stiffness(&mode.theta, square);
                let (turned, excess) = match (has_transforms, scheme.b.is_empty()) {
                    (true, _) => (stiffness.sqrt(), 0.0),
                    (false, true) => (turn(stiffness), 1.0 - exact.sin() / exact),
                    (false, false) => (
                        turn(stiffness),
                        1.0 - square * scheme.symbols(&mode.theta)[1] - true_gain(exact),
                    ),
                };
                mode.amplitude
                    * excess.hypot(2.0 * (0.5 * self.periods * (turned - exact) / dt).sin())
            };
            let modes = self.modes(&[speed], &directions, unit_centres(50).map(|it| HIGHEST * it));
            (modes.iter().map(|it| error(it).powi(2)).sum::<f64>()
                + self.stray_power(scheme, speed))
            .sqrt()
        };
        [0.0, 0.125, 0.25, 0.5, 1.0].map(at_speed).into_iter().fold(0.0, f64::max)
    }

    /// At a long step the second pass slows the shortest waves down to a source's frequencies. This is the power that a point
    /// source gives those, over the power of its true waves.
    fn stray_power(self, scheme: &WaveScheme, speed: f64) -> f64 {
        if scheme.b.is_empty() {
            return 0.0;
        }
        let (dimensions, square, period) =
            (scheme.dimensions as u32, self.square(scheme.cfl, speed), TAU * self.dt(scheme.cfl));
        let (peak, count): (f64, usize) =
            (period / square.sqrt(), [64, 16, 8][scheme.dimensions - 1]);
        let shell = |frequency: f64| {
            if dimensions == 1 {
                1.0
            } else {
                FRAC_PI_2 * (peak * frequency).powi(dimensions as i32 - 1)
            }
        };
        let power = |it: f64| {
            (spectrum(HIGHEST * it) / (period * HIGHEST * it)).powi(2)
                * shell(HIGHEST * it)
                * peak
                * HIGHEST
                / 50.0
        };
        let stray = |cell: usize| {
            let theta: Vec<f64> = (0..dimensions)
                .map(|axis| PI * ((cell / count.pow(axis) % count) as f64 + 0.5) / count as f64)
                .collect();
            let [l, b] = scheme.symbols(&theta).map(|it| square * it);
            let turned = turn(l * (1.0 - b));
            let is_slowed = turned > 0.0 && turned < 0.6 * square.sqrt() * norm(&theta);
            if is_slowed {
                ((1.0 - b) * spectrum(turned / period) / turned.sin().max(0.1)).powi(2)
            } else {
                0.0
            }
        };
        (0..count.pow(dimensions)).map(stray).sum::<f64>()
            * (PI / count as f64).powi(dimensions as i32)
            / unit_centres(50).map(power).sum::<f64>()
    }

    /// The largest Courant number at which a step is short beside the source's period, so that no stray wave is excited.
    pub(crate) fn quiet_cfl(self) -> f64 {
        0.11 * self.speed_ratio * self.peak_ppw
    }
}

/// The amplitude of a Ricker pulse at a frequency.
fn spectrum(frequency: f64) -> f64 {
    frequency.powi(2) * (-frequency.powi(2)).exp()
}

/// The middles of so many equal parts of (0, 1).
pub(crate) fn unit_centres(count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |k| (k as f64 + 0.5) / count as f64)
}

/// Unit vectors of equal weight, in the part of the sphere that a cross's symmetries repeat.
fn directions(dimensions: usize, angles: usize) -> Vec<Vec<f64>> {
    let around = unit_centres(angles).map(|it| (FRAC_PI_4 * it).sin_cos());
    let at_height = |z: f64| {
        let radius = (1.0 - z * z).sqrt();
        around.clone().map(move |(sin, cos)| [radius * cos, radius * sin, z][..dimensions].into())
    };
    match dimensions {
        1 => vec![vec![1.0]],
        2 => at_height(0.0).collect(),
        _ => unit_centres(2 * angles).flat_map(at_height).collect(),
    }
}
