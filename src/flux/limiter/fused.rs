//! One step of a monotone flux on short periodic lines, as a fused operation. [`Transport`] is its twin.
//!
//! The operation's tensor holds the weights and then the cells, so that a step has one edge in the graph.
//! The lines are interleaved, and each has its own Courant number.
//!
//! [`Transport`]: crate::nn::Transport

use pulp::Simd;

use super::fronts::Fronts;
use super::network::{DIFFERENCES, Limiter, Padded, UNITS, with_sizes};
use crate::core::{InLanes, Kernel, Lanes, MOST_LANES};

/// The lines that are stepped together.
pub(super) const LINES: usize = MOST_LANES;
const CELLS: usize = Fronts::CELLS;

pub(super) struct ClippedStep {
    /// A limiter that gives only the shapes. The weights come from the tensor.
    pub limiter: Limiter,
    pub courants: [f64; LINES],
}

impl Kernel for ClippedStep {
    const NAME: &'static str = "clipped-step";

    fn forward(&self, input: &[f64]) -> Vec<f64> {
        ClippedPass { step: self, input, adjoint: None }.run()
    }

    fn backward(&self, input: &[f64], adjoint: &[f64]) -> Vec<f64> {
        ClippedPass { step: self, input, adjoint: Some(adjoint) }.run()
    }
}

struct ClippedPass<'a> {
    step: &'a ClippedStep,
    input: &'a [f64],
    adjoint: Option<&'a [f64]>,
}

/// As many lines as fill the lanes.
struct Bundle<'a, S: Simd> {
    weights: &'a Padded,
    courant: Lanes<S>,
    q: [Lanes<S>; CELLS],
    jumps: [Lanes<S>; CELLS],
}

impl InLanes for ClippedPass<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn compute<S: Simd>(self, simd: S) -> Vec<f64> {
        let (count, zero) = (self.step.limiter.values().len(), Lanes::all(simd, 0.0));
        let limiter = self.step.limiter.with_values(&self.input[..count]);
        let (weights, mut result) =
            (&limiter.padded(), self.adjoint.unwrap_or(self.input).to_vec());
        let (by_weights, cells) = result.split_at_mut(count);
        for line in (0..LINES).step_by(Lanes::<S>::COUNT) {
            let courant = Lanes::load(simd, &self.step.courants, line);
            let (mut bundle, mut values) = (
                Bundle { weights, courant, q: [zero; CELLS], jumps: [zero; CELLS] },
                [zero; CELLS],
            );
            for (cell, value) in values.iter_mut().enumerate() {
                bundle.q[cell] = Lanes::load(simd, &self.input[count..], cell * LINES + line);
                *value = Lanes::load(simd, cells, cell * LINES + line);
            }
            for cell in 0..CELLS {
                bundle.jumps[cell] = bundle.q[(cell + 1) % CELLS] - bundle.q[cell];
            }
            match self.adjoint {
                None => with_sizes!(limiter, |E, H| bundle.forward::<E, H>(&mut values)),
                Some(_) => with_sizes!(limiter, |E, H| bundle.backward::<E, H>(
                    &mut values,
                    &limiter,
                    by_weights
                )),
            }
            for (cell, value) in values.into_iter().enumerate() {
                value.store(cells, cell * LINES + line);
            }
        }
        result
    }
}

impl<S: Simd> Bundle<'_, S> {
    /// The jumps that the face after a cell reads.
    #[inline(always)]
    fn near<const E: usize>(&self, cell: usize) -> [Lanes<S>; DIFFERENCES + 1] {
        let mut near = [self.courant; DIFFERENCES + 1];
        for (k, jump) in near[..=E].iter_mut().enumerate() {
            *jump = self.jumps[(cell + k + CELLS - E.div_ceil(2)) % CELLS];
        }
        near
    }

    /// The flux is C q + s max(0, min(C (1 − C) rise, C |d_0|, (1 − C) s d_−1)).
    #[inline(always)]
    fn forward<const E: usize, const H: usize>(&self, q: &mut [Lanes<S>; CELLS]) {
        let (c, zero) = (self.courant, self.courant.constant(0.0));
        let (rest, mut extras) = (zero.constant(1.0) - c, [zero; CELLS]);
        for (cell, extra) in extras.iter_mut().enumerate() {
            let near = self.near::<E>(cell);
            let face = self.weights.activate::<S, E, H>(&near, c);
            let cap = (c * face.size).min(rest * face.sign * near[E / 2]);
            *extra = (c * rest * face.rise).min(cap).max(zero) * face.sign;
        }
        for (cell, q) in q.iter_mut().enumerate() {
            let last = (cell + CELLS - 1) % CELLS;
            *q = *q - c.mul_add(self.jumps[last], extras[cell] - extras[last]);
        }
    }

    /// Turns the gradient by the new cells into the gradient by the old, and adds to the gradient by the weights.
    #[inline(always)]
    fn backward<const E: usize, const H: usize>(
        &self,
        by_q: &mut [Lanes<S>; CELLS],
        limiter: &Limiter,
        by_weights: &mut [f64],
    ) {
        let (c, zero) = (self.courant, self.courant.constant(0.0));
        let (rest, middle) = (zero.constant(1.0) - c, E.div_ceil(2));
        // The output weights at each line's C.
        let mut outputs = [zero; DIFFERENCES + UNITS];
        for weights in self.weights.output[..self.weights.powers].iter().rev() {
            for (output, &weight) in outputs.iter_mut().zip(weights) {
                *output = output.mul_add(c, zero.constant(weight));
            }
        }
        let (mut by_outputs, mut by_hidden) =
            ([zero; DIFFERENCES + UNITS], [[zero; DIFFERENCES + 1]; UNITS]);
        let mut by_jumps = [zero; CELLS];
        for cell in 0..CELLS {
            let near = self.near::<E>(cell);
            let face = self.weights.activate::<S, E, H>(&near, c);
            let (free, across, behind) =
                (c * rest * face.rise, c * face.size, rest * face.sign * near[E / 2]);
            let cap = across.min(behind);
            let by_extra = by_q[(cell + 1) % CELLS] - by_q[cell];
            let by_least = (zero - free.min(cap)).if_negative(by_extra * face.sign, zero);
            let by_cap = (cap - free).if_negative(by_least, zero);
            let by_behind = (behind - across).if_negative(by_cap, zero);
            let by_rise = (by_least - by_cap) * c * rest;
            let mut by_size = (by_cap - by_behind).mul_add(c, by_rise * 0.5);
            let mut by_differences = [zero; DIFFERENCES];
            for input in 0..E {
                by_outputs[input] = by_rise.mul_add(face.inputs[input], by_outputs[input]);
                by_differences[input] = by_rise * outputs[input];
            }
            for (unit, by_own) in by_hidden[..H].iter_mut().enumerate() {
                let (value, weights) =
                    (face.inputs[DIFFERENCES + unit], &self.weights.hidden[unit]);
                by_outputs[DIFFERENCES + unit] =
                    by_rise.mul_add(value, by_outputs[DIFFERENCES + unit]);
                let by_sum =
                    (zero - value).if_negative(by_rise * outputs[DIFFERENCES + unit], zero);
                by_own[DIFFERENCES] = by_sum.mul_add(face.size, by_own[DIFFERENCES]);
                by_size = by_sum.mul_add(zero.constant(weights[DIFFERENCES]), by_size);
                for input in 0..E {
                    by_own[input] = by_sum.mul_add(face.inputs[input], by_own[input]);
                    by_differences[input] =
                        by_sum.mul_add(zero.constant(weights[input]), by_differences[input]);
                }
            }
            let mut by_near = [zero; DIFFERENCES + 1];
            (by_near[middle], by_near[middle - 1]) = (by_size, by_behind * rest);
            for input in 0..E {
                by_near[input + 1] = by_near[input + 1] + by_differences[input];
                by_near[input] = by_near[input] - by_differences[input];
            }
            for (k, by_jump) in by_near[..=E].iter().enumerate() {
                let total = &mut by_jumps[(cell + k + CELLS - middle) % CELLS];
                *total = by_jump.mul_add(face.sign, *total);
            }
        }
        for (cell, by_jump) in by_jumps.iter_mut().enumerate() {
            *by_jump = *by_jump - c * by_q[(cell + 1) % CELLS];
        }
        for (cell, by_q) in by_q.iter_mut().enumerate() {
            *by_q = *by_q + (by_jumps[(cell + CELLS - 1) % CELLS] - by_jumps[cell]);
        }
        for (input, mut by_output) in by_outputs.into_iter().enumerate() {
            for place in (0..limiter.powers).filter_map(|power| limiter.output_place(power, input))
            {
                by_weights[place] += by_output.total();
                by_output = by_output * c;
            }
        }
        for (unit, by_own) in by_hidden.into_iter().enumerate() {
            for (input, by_weight) in by_own.into_iter().enumerate() {
                if let Some(place) = limiter.hidden_place(unit, input) {
                    by_weights[place] += by_weight.total();
                }
            }
        }
    }
}
