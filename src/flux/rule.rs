//! The rules for the value at a face.

use super::limiter::Limiter;
use super::table::Table;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    Table(Table),
    Limiter(Limiter),
}

impl Rule {
    /// The furthest jump that a face weighs.
    pub(crate) fn reach(&self) -> usize {
        match self {
            Self::Table(table) => table.reach(),
            Self::Limiter(limiter) => limiter.width() / 2,
        }
    }

    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Table(table) => table.width(),
            Self::Limiter(limiter) => limiter.width(),
        }
    }

    pub(crate) fn is_monotone(&self) -> bool {
        matches!(self, Self::Limiter(_))
    }

    /// All its weights, in the order of its [`matrices`](Self::matrices).
    pub(crate) fn values(&self) -> &[f64] {
        match self {
            Self::Table(table) => table.values(),
            Self::Limiter(limiter) => limiter.values(),
        }
    }

    /// The name, the shape and the entries of each matrix of weights.
    pub(crate) fn matrices(&self) -> Vec<(&'static str, [usize; 2], &[f64])> {
        match self {
            Self::Table(table) => vec![("table", table.shape(), table.values())],
            Self::Limiter(limiter) => {
                let ([output, hidden], values) = (limiter.shapes(), limiter.values());
                let (first, second) = values.split_at(output[0] * output[1]);
                vec![("output", output, first), ("hidden", hidden, second)]
            }
        }
    }
}
