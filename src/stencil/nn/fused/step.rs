//! One step of a batch of windows, and its derivative.
//!
//! A field is a padded row of all the windows' values, a point at a time. Only a frame keeps its halo filled.

use super::header::Header;
use super::program::{Multiplier, Operation, Program};
use crate::core::{Row, Taps, Terms, inner_product, squared_distance, weighted_sum, wrap};
use crate::stencil::scheme::Part;

pub(super) struct BatchStep<'a> {
    pub header: &'a Header,
    pub program: &'a Program,
    /// The windows in the batch, and the values in a field.
    pub windows: usize,
    pub length: usize,
    /// What the new frame should be, unless it lies between a file's frames.
    pub target: Option<&'a [f64]>,
}

impl BatchStep<'_> {
    fn taps<'a>(&self, numbers: &'a [f64]) -> Taps<'a, f64> {
        let (linear, square) = self.header.split(numbers);
        Taps {
            linear,
            square,
            split: self.header.is_split,
            stride: self.windows,
            differences: false,
        }
    }

    fn factor(&self, numbers: &[f64], factor: Multiplier) -> f64 {
        match factor {
            Multiplier::Fixed(value) => value,
            Multiplier::Alpha(l) => numbers[self.header.alpha()][l],
        }
    }

    /// The fields that follow the inputs. It adds the new frame's squared error to the header's `numbers`.
    /// A probe calls this directly, and so gets the bits that the graph gets.
    pub(super) fn advance(&self, numbers: &mut [f64], inputs: &[&[f64]]) -> Vec<Row> {
        let (taps, mut made) = (self.taps(numbers), Vec::<Row>::new());
        let (halo, inside) = (taps.halo(), taps.halo()..self.length - taps.halo());
        for operation in &self.program.operations[inputs.len()..] {
            let field =
                |k: usize| inputs.get(k).copied().unwrap_or_else(|| &made[k - inputs.len()]);
            let mut new = Row::new(self.length, halo);
            match operation {
                Operation::Input => {}
                Operation::Rate(of) => taps.apply(field(*of), &mut new[inside.clone()]),
                Operation::Sum(terms) => {
                    let term = |&(factor, k): &_| {
                        (self.factor(numbers, factor), &field(k)[inside.clone()])
                    };
                    weighted_sum(
                        &terms.iter().map(term).collect::<Terms>(),
                        &mut new[inside.clone()],
                    );
                    wrap(&mut new, halo);
                }
            }
            made.push(new);
        }
        if let Some(target) = self.target {
            let frame = &made[self.program.outputs[0] - inputs.len()];
            numbers[Header::SQUARES] += squared_distance(&frame[inside.clone()], &target[inside]);
        }
        made
    }

    /// Whether the derivative reads a field.
    pub(super) fn reads(&self, field: usize) -> bool {
        let mut uses = self.program.uses(field);
        field == self.program.outputs[0]
            || uses.any(|(factor, _)| factor.is_none_or(|it| self.learns(it).is_some()))
    }

    /// Where in the header a factor is, if it is learned.
    fn learns(&self, factor: Multiplier) -> Option<usize> {
        let Multiplier::Alpha(l) = factor else { return None };
        self.header.parts.find(Part::Alpha).map(|_| self.header.alpha().start + l)
    }

    /// The gradient by the state before the step, from `adjoint`, the gradient by the state after
    /// it. `adjoint` may cover the header alone, and the result does unless `by_inputs` is set.
    pub(super) fn retreat(
        &self,
        numbers: &[f64],
        fields: &[&[f64]],
        adjoint: &[f64],
        by_inputs: bool,
    ) -> Vec<f64> {
        let (taps, Program { operations, outputs }) = (self.taps(numbers), self.program);
        let (halo, first) = (taps.halo(), self.header.len());
        let inside = || halo..self.length - halo;
        let inputs = self.program.inputs();
        let skipped = if by_inputs { 0 } else { inputs };
        let mut gradient = vec![0.0; first + (inputs - skipped) * self.length];
        let (by_numbers, by_inputs) = gradient.split_at_mut(first);
        by_numbers.copy_from_slice(&adjoint[..first]);
        // What each operation hands back: a sum its own gradient, and a rate the gradient by its field.
        let mut handed: Vec<Row> = operations.iter().map(|_| Row::default()).collect();
        for (field, operation) in operations.iter().enumerate().skip(skipped).rev() {
            let mut terms = Terms::new();
            if field == outputs[0]
                && let Some(target) = self.target
            {
                let slope = 2.0 * adjoint[Header::SQUARES];
                terms.extend([(slope, &fields[field][inside()]), (-slope, &target[inside()])]);
            }
            let by_outputs = outputs.iter().zip(adjoint[first..].chunks(self.length));
            terms.extend(by_outputs.filter(|it| *it.0 == field).map(|it| (1.0, &it.1[inside()])));
            for (factor, user) in self.program.uses(field) {
                let by_user = &handed[user][inside()];
                terms.push((factor.map_or(1.0, |it| self.factor(numbers, it)), by_user));
                if let Some(place) = factor.and_then(|it| self.learns(it)) {
                    by_numbers[place] += inner_product(by_user, &fields[field][inside()]);
                }
            }
            if let Operation::Input = operation {
                weighted_sum(&terms, &mut by_inputs[field * self.length..][inside()]);
                continue;
            }
            let mut own = Row::new(self.length, halo);
            weighted_sum(&terms, &mut own[inside()]);
            drop(terms);
            if let Operation::Rate(of) = *operation {
                wrap(&mut own, halo);
                let by_rate = std::mem::replace(&mut own, Row::new(self.length, halo));
                let by_stencils = &mut by_numbers[self.header.stencils()];
                taps.apply_adjoint(
                    &fields[of][inside()],
                    &by_rate,
                    &mut own[inside()],
                    by_stencils,
                );
            }
            handed[field] = own;
        }
        gradient
    }
}
