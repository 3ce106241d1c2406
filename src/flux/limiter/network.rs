//! A face rule that makes no new extrema: a small network inside a clip.
//!
//! Let d_j be the jumps in the direction of the flow, d_0 being the one across the face, and s its sign.
//! The network's inputs are the second differences e_j = s (d_{j+1} − d_j), and its units are
//! max(0, `hidden` · (e, |d_0|)). With x the second differences and then the units,
//!
//! ```text
//! rise = |d_0|/2 + Σ_k C^k output_k · x
//! face = q + s · max(0, min((1 − C) rise, |d_0|, s d_−1 (ρ − out)/out))
//! ```
//!
//! where q, ρ and `out`, the volume that leaves through both its faces, are the upwind cell's.
//!
//! A learned rise holds a front at one width, against diffusion too. So where the cell Péclet number |U|/δ is below
//! [`PECLET`], the rise is that of order 5, and up to twice that number it is a blend of the two.

use std::sync::LazyLock;

use pulp::Simd;

use crate::core::{Error, Lanes, Result};
use crate::settings::Classical;

/// The most second differences, units and powers of C.
pub(super) const DIFFERENCES: usize = 5;
pub(crate) const UNITS: usize = 6;
const POWERS: usize = 4;

/// Above this cell Péclet number, a front must travel 20,000 cells before diffusion widens it by two.
pub(crate) const PECLET: f64 = 10_000.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Limiter {
    /// `output`, with a row for each power, and then `hidden`, with one for each unit.
    values: Vec<f64>,
    pub differences: usize,
    pub units: usize,
    pub powers: usize,
}

/// Runs `$body` with the constants `$differences` and `$units`, which are at least the limiter's own numbers of each.
macro_rules! with_sizes {
    ($limiter:expr, |$differences:ident, $units:ident| $body:expr) => {
        match ($limiter.differences, $limiter.units) {
            (3, ..=3) => with_sizes!(@ $differences = 3, $units = 3, $body),
            (3, _) => with_sizes!(@ $differences = 3, $units = 6, $body),
            (_, ..=3) => with_sizes!(@ $differences = 5, $units = 3, $body),
            _ => with_sizes!(@ $differences = 5, $units = 6, $body),
        }
    };
    (@ $differences:ident = $e:literal, $units:ident = $h:literal, $body:expr) => {{
        const $differences: usize = $e;
        const $units: usize = $h;
        $body
    }};
}
pub(crate) use with_sizes;

impl Limiter {
    pub(super) fn check_shapes(output: &[usize], hidden: &[usize]) -> Result<[usize; 3]> {
        match (output, hidden) {
            (&[powers @ 1..=POWERS, inputs], &[units @ 1..=UNITS, columns @ (4 | 6)])
                if inputs + 1 == columns + units =>
            {
                Ok([columns - 1, units, powers])
            }
            _ => Err(Error::invalid(
                "output",
                format!("has the shape {output:?} and hidden {hidden:?},"),
                format!(
                    "but they need [powers, width − 2 + units] and [units, width − 1], with a width of 5 or \
                     7, 1 to {UNITS} units and 1 to {POWERS} powers"
                ),
            )),
        }
    }

    pub(crate) fn new(output: &[usize], hidden: &[usize], values: Vec<f64>) -> Result<Self> {
        let [differences, units, powers] = Self::check_shapes(output, hidden)?;
        crate::flux::check_weights("output", &values[..powers * (differences + units)])?;
        crate::flux::check_weights("hidden", &values)?;
        Ok(Self { values, differences, units, powers })
    }

    /// The classical limiters are such networks too.
    pub(crate) fn classical(name: Classical) -> Result<Self> {
        let of = |output: &[&[f64]], hidden: &[[f64; 4]]| {
            let values = [output.concat(), hidden.concat()].concat();
            Self::new(&[output.len(), output[0].len()], &[hidden.len(), 4], values)
        };
        match name {
            Classical::Upwind => of(&[&[0.0, 0.0, 0.0, -0.5]], &[[0.0, 0.0, 0.0, 1.0]]),
            // Half of min(2 d_−1, (d_−1 + d_0)/2, 2 d_0).
            Classical::Mc => of(
                &[&[0.0, -0.25, 0.0, -0.25, -0.25]],
                &[[0.0, 3.0, 0.0, -2.0], [0.0, -1.0, 0.0, -2.0]],
            ),
            // Half of max(min(2 d_−1, d_0), min(d_−1, 2 d_0)).
            Classical::Superbee => of(
                &[&[0.0, 0.0, 0.0, -0.5, 0.5, -0.5]],
                &[[0.0, 2.0, 0.0, -1.0], [0.0, -1.0, 0.0, 0.0], [0.0, -1.0, 0.0, -1.0]],
            ),
            Classical::Order5 => {
                let rows = Self::of_order_5().map(|[a, b, c]| [a, b, c, 0.0]);
                of(&rows.each_ref().map(|row| &row[..]), &[[0.0; 4]])
            }
            other => Err(Error::invalid(
                "stencil",
                other,
                "is no monotone flux; use upwind, mc, superbee or order-5",
            )),
        }
    }

    /// Whether the limiter falls back to order 5 under diffusion. A classical one stays what its name says.
    pub(crate) fn falls_back(&self) -> bool {
        static CLASSICAL: LazyLock<Vec<Limiter>> = LazyLock::new(|| {
            let names = [Classical::Upwind, Classical::Mc, Classical::Superbee, Classical::Order5];
            names.into_iter().flat_map(Limiter::classical).collect()
        });
        !CLASSICAL.contains(self)
    }

    /// The weights of the second differences in the one-step flux of order 5, for each power of C.
    pub(crate) fn of_order_5() -> [[f64; 3]; 4] {
        [[4.0, -18.0, -6.0], [4.0, -23.0, -1.0], [-1.0, -3.0, 4.0], [-1.0, 2.0, -1.0]]
            .map(|row| row.map(|weight| weight / 120.0))
    }

    /// A limiter of the same shapes with other weights, which are not checked.
    pub(crate) fn with_values(&self, values: &[f64]) -> Self {
        Self { values: values.into(), ..*self }
    }

    /// Whether a limiter of the same shapes may have these weights.
    pub(super) fn accepts(&self, values: &[f64]) -> bool {
        let [output, hidden] = self.shapes();
        Self::new(&output, &hidden, values.into()).is_ok()
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    /// The shapes of `output` and of `hidden`.
    pub(crate) fn shapes(&self) -> [[usize; 2]; 2] {
        [[self.powers, self.differences + self.units], [self.units, self.differences + 1]]
    }

    /// The cells that a face reads.
    pub(crate) fn width(&self) -> usize {
        self.differences + 2
    }

    /// Multiply-adds of a sweep for each cell, with a comparison as one.
    pub(crate) fn work(&self, is_shear: bool, diffuses: bool) -> f64 {
        let network = self.units * (self.differences + 2)
            + (self.differences + self.units) * self.powers
            + 2 * self.differences;
        let fallback = if diffuses && self.falls_back() { 17 } else { 0 };
        (network + fallback + if is_shear { 14 } else { 24 }) as f64
    }

    /// Where the weight of an input is among the values, for a power of C. The units follow `DIFFERENCES`.
    pub(super) fn output_place(&self, power: usize, input: usize) -> Option<usize> {
        let column = match input.checked_sub(DIFFERENCES) {
            None => (input < self.differences).then_some(input),
            Some(unit) => (unit < self.units).then_some(self.differences + unit),
        };
        (power < self.powers).then_some(power * (self.differences + self.units) + column?)
    }

    /// Where a unit's weight of a second difference is among the values. The input `DIFFERENCES` stands for |d_0|.
    pub(super) fn hidden_place(&self, unit: usize, input: usize) -> Option<usize> {
        let first = self.powers * (self.differences + self.units) + unit * (self.differences + 1);
        (unit < self.units && (input < self.differences || input == DIFFERENCES))
            .then_some(first + input.min(self.differences))
    }

    pub(super) fn padded(&self) -> Padded {
        use std::array::from_fn;
        let value = |place: Option<usize>| place.map_or(0.0, |place| self.values[place]);
        Padded {
            output: from_fn(|power| from_fn(|input| value(self.output_place(power, input)))),
            hidden: from_fn(|unit| from_fn(|input| value(self.hidden_place(unit, input)))),
            powers: self.powers,
        }
    }
}

/// The weights in arrays of the largest shapes, so that a kernel knows where each is.
pub(super) struct Padded {
    pub output: [[f64; DIFFERENCES + UNITS]; POWERS],
    pub hidden: [[f64; DIFFERENCES + 1]; UNITS],
    pub powers: usize,
}

/// The network's values at some faces.
pub(super) struct Activations<S: Simd> {
    /// s, and |d_0|.
    pub sign: Lanes<S>,
    pub size: Lanes<S>,
    /// x, with the units from `DIFFERENCES` on.
    pub inputs: [Lanes<S>; DIFFERENCES + UNITS],
    pub rise: Lanes<S>,
}

impl Padded {
    /// Evaluates the network with E second differences and H units, from the E + 1 jumps in the direction of the flow.
    #[inline(always)]
    pub(super) fn activate<S: Simd, const E: usize, const H: usize>(
        &self,
        jumps: &[Lanes<S>; DIFFERENCES + 1],
        courant: Lanes<S>,
    ) -> Activations<S> {
        let (across, zero) = (jumps[E.div_ceil(2)], courant.constant(0.0));
        let (sign, size) =
            (across.if_negative(zero.constant(-1.0), zero.constant(1.0)), across.abs());
        let mut inputs = [zero; DIFFERENCES + UNITS];
        for input in 0..E {
            inputs[input] = (jumps[input + 1] - jumps[input]) * sign;
        }
        for (unit, weights) in self.hidden[..H].iter().enumerate() {
            let mut sum = size * weights[DIFFERENCES];
            for input in 0..E {
                sum = inputs[input].mul_add(zero.constant(weights[input]), sum);
            }
            inputs[DIFFERENCES + unit] = sum.max(zero);
        }
        let mut rise = zero;
        for weights in self.output[..self.powers].iter().rev() {
            let (mut of_differences, mut of_units) = (rise * courant, zero);
            for input in 0..E {
                of_differences =
                    inputs[input].mul_add(zero.constant(weights[input]), of_differences);
            }
            for unit in DIFFERENCES..DIFFERENCES + H {
                of_units = inputs[unit].mul_add(zero.constant(weights[unit]), of_units);
            }
            rise = of_differences + of_units;
        }
        Activations { sign, size, inputs, rise: size.mul_add(zero.constant(0.5), rise) }
    }
}
