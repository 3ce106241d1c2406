//! One step as a list of operations, traced from the one stepping routine.

use std::convert::Infallible;
use std::sync::Arc;

use crate::core::{History, Integrator, Space};
use crate::stencil::cases::Window;

/// What multiplies a field in a sum.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Multiplier {
    Fixed(f64),
    /// dt α_l, for this l.
    Alpha(usize),
}

#[derive(PartialEq)]
pub(super) enum Operation {
    /// A field of the state that the step starts from.
    Input,
    /// The stencil, applied to this field.
    Rate(usize),
    Sum(Vec<(Multiplier, usize)>),
}

/// Each operation makes the field of its own number from earlier ones. The inputs come first.
#[derive(PartialEq)]
pub(super) struct Program {
    pub operations: Vec<Operation>,
    /// The fields of the next state: the new frame, and the rates that a later step needs.
    pub outputs: Vec<usize>,
}

impl Program {
    /// A program for each step of a window. The first starts from the given frames, oldest first.
    pub(super) fn all(integrator: &Integrator, dt: f64, window: Window) -> Vec<Arc<Self>> {
        let mut tracer = Tracer { dt, operations: Vec::new() };
        let given: Vec<_> = (0..window.given).map(|_| tracer.push(Operation::Input)).collect();
        let Ok(mut history) =
            History::new(&mut tracer, &given[..window.given - 1], window.given - 1);
        let mut programs: Vec<Arc<Self>> = Vec::new();
        for _ in 0..window.steps() {
            let Ok(()) = integrator.step(&mut tracer, &mut history);
            let operations = std::mem::take(&mut tracer.operations);
            let renamed = history
                .fields()
                .map(|field| std::mem::replace(field, tracer.push(Operation::Input)));
            let program = Self { operations, outputs: renamed.collect() };
            programs.push(
                programs
                    .last()
                    .filter(|last| ***last == program)
                    .cloned()
                    .unwrap_or_else(|| program.into()),
            );
        }
        programs
    }

    pub(super) fn inputs(&self) -> usize {
        self.operations.iter().take_while(|&operation| *operation == Operation::Input).count()
    }

    /// The later fields that are made from this one, each with its factor. A rate has none.
    pub(super) fn uses(&self, field: usize) -> impl Iterator<Item = (Option<Multiplier>, usize)> {
        let later = self.operations.iter().enumerate().skip(field + 1);
        later.filter_map(move |(user, operation)| match operation {
            Operation::Input => None,
            Operation::Rate(of) => (*of == field).then_some((None, user)),
            Operation::Sum(terms) => {
                terms.iter().find(|term| term.1 == field).map(|term| (Some(term.0), user))
            }
        })
    }
}

struct Tracer {
    dt: f64,
    operations: Vec<Operation>,
}

impl Tracer {
    fn push(&mut self, operation: Operation) -> usize {
        self.operations.push(operation);
        self.operations.len() - 1
    }

    fn sum(&mut self, u: usize, terms: impl Iterator<Item = (Multiplier, usize)>) -> usize {
        self.push(Operation::Sum(terms.chain([(Multiplier::Fixed(1.0), u)]).collect()))
    }
}

impl Space for Tracer {
    type State = usize;
    type Error = Infallible;

    fn rate(&mut self, &u: &usize) -> Result<usize, Infallible> {
        Ok(self.push(Operation::Rate(u)))
    }

    fn advance(
        &mut self,
        &u: &usize,
        weights: &[f64],
        rates: &[usize],
    ) -> Result<usize, Infallible> {
        let (dt, terms) = (self.dt, weights.iter().zip(rates).filter(|term| *term.0 != 0.0));
        Ok(self.sum(u, terms.map(|(weight, &rate)| (Multiplier::Fixed(dt * weight), rate))))
    }

    fn extrapolate(
        &mut self,
        &u: &usize,
        alpha: &[f64],
        rates: &[usize],
    ) -> Result<usize, Infallible> {
        Ok(self.sum(u, (0..alpha.len()).map(|l| (Multiplier::Alpha(l), rates[l]))))
    }
}
