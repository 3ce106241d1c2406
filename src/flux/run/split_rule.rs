//! What a sweep puts at the faces: a flux's rule, or OSMP7, the one baseline that uses the split sweep.

use super::osmp::Osmp7;
use crate::flux::limiter::Clip;
use crate::flux::rule::Rule;
use crate::flux::sweep::Sweep;

#[derive(Clone, Copy)]
pub(super) enum SplitRule<'a> {
    Flux(&'a Rule),
    Osmp7,
}

impl SplitRule<'_> {
    pub(super) fn is_monotone(self) -> bool {
        match self {
            Self::Flux(rule) => rule.is_monotone(),
            Self::Osmp7 => false,
        }
    }

    pub(super) fn run(self, sweep: &Sweep, outputs: [&mut [f64]; 2]) {
        match self {
            Self::Osmp7 => sweep.run(&Osmp7, outputs),
            Self::Flux(Rule::Table(table)) => sweep.run(table, outputs),
            Self::Flux(Rule::Limiter(limiter)) => sweep.run(&Clip::new(limiter), outputs),
        }
    }
}
