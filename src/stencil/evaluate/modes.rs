//! Jumps a linear scheme to any step, by powers of each mode's companion matrix M.
//!
//! By Cayley-Hamilton, M^k is a polynomial of degree below s in Δ = M − I. Keeping M^k − I in that
//! form costs s² a product, and loses nothing of a tiny z to the 1 beside it, which over millions
//! of steps would outweigh a good scheme's error.

use num_complex::Complex64;

use super::trace::{Given, Trace, last_frame};
use crate::core::{Amplification, Fourier, Growth, max_norm};
use crate::stencil::problem::Series;
use crate::stencil::scheme::Scheme;

/// Coefficients of 1, Δ, Δ², …, with room for the longest integrator and one more.
type Polynomial = [Complex64; 6];

/// About how many steps an error history samples evenly, after the early ones.
const SAMPLES: u64 = 256;

/// Errors are sampled on no more points than this, unless the series needs them.
const MOST_POINTS: usize = 1 << 14;

/// A run of a linear scheme.
pub(crate) struct ModalRun<'a> {
    scheme: &'a Scheme,
    series: &'a Series,
    /// The number of true frames that the run starts from.
    given: usize,
    modes: Vec<Mode>,
    /// The spectral radius of the modes that the series lacks. Rounding would seed them in a real run.
    unseeded_radius: f64,
    fourier: Fourier,
}

struct Mode {
    steps: usize,
    /// Δ^s in terms of the lower powers.
    highest: Polynomial,
    /// The forward differences Δ^j u at the start.
    differences: Polynomial,
}

impl<'a> ModalRun<'a> {
    pub(crate) fn new(scheme: &'a Scheme, series: &'a Series, given: Given) -> Self {
        let (grid, growth) = (scheme.grid(), Growth::of(scheme));
        let exact = |k| series.modes(scheme.equation(), grid, k as f64 * scheme.dt());
        let (given, steps) = (given.frames(scheme), scheme.stepping().steps());
        let start: Vec<_> = (0..given).map(exact).collect();
        let starter = (given < steps).then(|| Amplification::of_stages(scheme.integrator()));
        let mode = |eta: usize| {
            let z = growth.z(grid.theta(eta));
            let factor = 1.0 + starter.as_ref().map_or(Complex64::ZERO, |it| it.gain_at(z));
            let frame = |k: usize| {
                start.get(k).map_or_else(|| start[0][eta] * factor.powu(k as u32), |it| it[eta])
            };
            Mode::new(
                growth.amplification.gain_at(z),
                &growth.amplification.alpha,
                (0..steps).map(frame),
            )
        };
        let unseeded = (start[0].len()..grid.modes()).rev().step_by(grid.modes().div_ceil(4096));
        let points = grid.points().min(MOST_POINTS.max(4 * start[0].len()));
        Self {
            scheme,
            series,
            given,
            modes: (0..start[0].len()).map(mode).collect(),
            unseeded_radius: max_norm(unseeded.map(|eta| growth.radius(grid.theta(eta)))),
            fourier: Fourier::new(points),
        }
    }

    /// Samples steps that are at first consecutive and then spread evenly.
    pub(crate) fn trace(&mut self, until: f64) -> Trace {
        let given = self.given;
        let last = last_frame(self.scheme, until, given);
        let even_gap = last.div_ceil(SAMPLES);
        let (mut frame, mut gap) = (given as u64, 1);
        let (mut powers, mut jumps) = (self.powers(frame), self.powers(gap));
        let mut errors = vec![(frame as f64 * self.scheme.dt(), self.error(frame, &powers))];
        while frame < last {
            let wanted = (1 << (frame / 8).max(1).ilog2()).min(even_gap).min(last - frame);
            if wanted != gap {
                (gap, jumps) = (wanted, self.powers(wanted));
            }
            frame += gap;
            for ((mode, power), jump) in self.modes.iter().zip(&mut powers).zip(&jumps) {
                *power = mode.compose(power, jump);
            }
            errors.push((frame as f64 * self.scheme.dt(), self.error(frame, &powers)));
        }
        let solution = self.modes.iter().zip(&powers).map(|(mode, power)| mode.value(power));
        let (solution, truth) = (solution.collect(), self.exact(last));
        Trace {
            errors,
            solution: self.fourier.synthesise(solution),
            truth: self.fourier.synthesise(truth),
        }
    }

    pub(crate) fn final_error(&mut self, until: f64) -> f64 {
        let last = last_frame(self.scheme, until, self.given);
        self.error(last, &self.powers(last))
    }

    fn exact(&self, frame: u64) -> Vec<Complex64> {
        self.series.modes(
            self.scheme.equation(),
            self.scheme.grid(),
            frame as f64 * self.scheme.dt(),
        )
    }

    fn powers(&self, frame: u64) -> Vec<Polynomial> {
        self.modes.iter().map(|mode| mode.power(frame)).collect()
    }

    fn error(&mut self, frame: u64, powers: &[Polynomial]) -> f64 {
        let mut errors = self.exact(frame);
        for ((error, mode), power) in errors.iter_mut().zip(&self.modes).zip(powers) {
            *error -= mode.value(power);
        }
        let from_rounding = 1e-18 * self.unseeded_radius.powf(frame as f64);
        max_norm(self.fourier.synthesise(errors)) + from_rounding
    }
}

impl Mode {
    fn new(gain: Complex64, alpha: &[f64], start: impl Iterator<Item = Complex64>) -> Self {
        // The amplification polynomial in Δ = ζ − 1, by Horner's rule.
        let mut polynomial = Polynomial::default();
        (polynomial[0], polynomial[1]) = (-gain * alpha[0], Complex64::ONE);
        for alpha in &alpha[1..] {
            (1..polynomial.len()).rev().for_each(|j| polynomial[j] += polynomial[j - 1]);
            polynomial[0] -= gain * alpha;
        }
        let mut differences = Polynomial::default();
        differences.iter_mut().zip(start).for_each(|(slot, value)| *slot = value);
        for order in 1..alpha.len() {
            (order..alpha.len()).rev().for_each(|j| differences[j] -= differences[j - 1]);
        }
        Self {
            steps: alpha.len(),
            highest: polynomial.map(|coefficient| -coefficient),
            differences,
        }
    }

    /// Δ · a.
    fn shift(&self, a: &Polynomial) -> Polynomial {
        let mut shifted = Polynomial::default();
        for j in 0..self.steps {
            shifted[j] = a[self.steps - 1] * self.highest[j]
                + if j > 0 { a[j - 1] } else { Complex64::ZERO };
        }
        shifted
    }

    /// (I + a)(I + b) − I.
    fn compose(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        let mut product = Polynomial::default();
        for i in (0..self.steps).rev() {
            product = self.shift(&product);
            (0..self.steps).for_each(|j| product[j] += a[i] * b[j]);
        }
        (0..self.steps).for_each(|j| product[j] += a[j] + b[j]);
        product
    }

    /// M^k − I, by squaring.
    fn power(&self, k: u64) -> Polynomial {
        let mut identity = Polynomial::default();
        identity[0] = Complex64::ONE;
        let one_step = self.shift(&identity);
        (0..k.ilog2()).rev().fold(one_step, |power, bit| {
            let square = self.compose(&power, &power);
            if k >> bit & 1 == 1 { self.compose(&square, &one_step) } else { square }
        })
    }

    /// The mode's value at the step whose M^k − I is `power`.
    fn value(&self, power: &Polynomial) -> Complex64 {
        self.differences[0]
            + (0..self.steps).map(|j| power[j] * self.differences[j]).sum::<Complex64>()
    }
}
