//! What is learned, as named parts of one vector. Nothing else knows where a part lies.

use std::ops::Range;

use super::Scheme;
use super::closure::Rows;
use crate::core::{Integrator, Result};
use crate::stencil::problem::SIDES;

/// Something that can be learned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    /// The stencil of the equation's term at this place.
    Stencil(usize),
    /// The coefficients α of a multistep method.
    Alpha,
    /// The rows of this side's boundary closure, one after the other.
    Rows(usize),
}

/// The parts of a parameter vector, laid end to end. The stencils come first, and together are ω.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parts(Vec<(Part, Range<usize>)>);

impl Parts {
    /// The scheme's stencils.
    pub(crate) fn of(scheme: &Scheme) -> Self {
        let terms = 0..scheme.equation().terms().len();
        terms.fold(Self(Vec::new()), |parts, term| parts.and(Part::Stencil(term), scheme.width()))
    }

    /// The stencils and the α of a scheme with a multistep method.
    pub(crate) fn with_alpha(scheme: &Scheme) -> Self {
        Self::of(scheme).and(Part::Alpha, scheme.stepping().steps())
    }

    /// The stencils and the closures of a scheme with boundaries.
    pub(crate) fn with_rows(scheme: &Scheme) -> Self {
        scheme.sides().fold(Self::of(scheme), |parts, (side, _, rows)| {
            parts.and(Part::Rows(side), rows.len() * rows[0].len())
        })
    }

    fn and(mut self, part: Part, length: usize) -> Self {
        self.0.push((part, self.len()..self.len() + length));
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.0.last().map_or(0, |(_, range)| range.end)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Part, Range<usize>)> {
        self.0.iter().cloned()
    }

    /// Where a part lies, if it is learned.
    pub(crate) fn find(&self, part: Part) -> Option<Range<usize>> {
        self.iter().find_map(|(other, range)| (other == part).then_some(range))
    }

    /// Where each stencil lies.
    pub(crate) fn stencils(&self) -> impl Iterator<Item = Range<usize>> {
        self.iter().filter_map(|(part, range)| matches!(part, Part::Stencil(_)).then_some(range))
    }

    /// Where ω lies.
    pub(crate) fn weights(&self) -> Range<usize> {
        0..self.stencils().last().map_or(0, |range| range.end)
    }

    /// ω, and α if that is learned.
    pub(crate) fn split<'a>(&self, parameters: &'a [f64]) -> (&'a [f64], Option<&'a [f64]>) {
        (&parameters[self.weights()], self.find(Part::Alpha).map(|range| &parameters[range]))
    }

    /// A vector that has these values in `range`, and is 0 elsewhere.
    pub(crate) fn padded(&self, range: Range<usize>, values: &[f64]) -> Vec<f64> {
        let mut parameters = vec![0.0; self.len()];
        parameters[range].copy_from_slice(values);
        parameters
    }

    /// The values that the parts have in a scheme.
    pub(crate) fn read(&self, scheme: &Scheme) -> Vec<f64> {
        let values = self.iter().flat_map(|(part, _)| match part {
            Part::Stencil(term) => scheme.stencil(term).to_vec(),
            Part::Alpha => scheme.stepping().alpha().unwrap_or_default().to_vec(),
            Part::Rows(side) => {
                scheme.closure_rows().map(|rows| rows[side].concat()).unwrap_or_default()
            }
        });
        values.collect()
    }

    /// The boundary closures, if they are learned, in the shape that they have in a scheme.
    pub(crate) fn rows(&self, scheme: &Scheme, parameters: &[f64]) -> Option<[Rows; 2]> {
        let of_side = |side: usize| {
            let rows = parameters[self.find(Part::Rows(side))?]
                .chunks(scheme.closure_rows()?[side][0].len());
            Some(rows.map(<[f64]>::to_vec).collect())
        };
        Some([of_side(0)?, of_side(1)?])
    }

    /// The scheme with these values for the parts.
    pub(crate) fn apply(&self, scheme: &Scheme, parameters: &[f64]) -> Result<Scheme> {
        let (weights, alpha) = self.split(parameters);
        let mut scheme = scheme.with_weights(weights)?;
        if let Some(rows) = self.rows(&scheme, parameters) {
            scheme = scheme.with_rows(rows)?;
        }
        Ok(match alpha {
            Some(alpha) => scheme.with_integrator(Integrator::multistep(alpha)?),
            None => scheme,
        })
    }

    /// The name of each entry, such as `w1[-2]`.
    pub(crate) fn names(&self, scheme: &Scheme) -> Vec<String> {
        let names = self.iter().flat_map(|(part, range)| {
            (0..range.len()).map(move |k| match part {
                Part::Stencil(term) => {
                    format!(
                        "{}[{}]",
                        scheme.equation().terms()[term].stencil,
                        k as i32 + scheme.offsets().start()
                    )
                }
                Part::Alpha => format!("α[{k}]"),
                Part::Rows(side) => {
                    let length = scheme.closure_rows().map_or(1, |rows| rows[side][0].len());
                    format!("{}[{},{}]", SIDES[side], k / length, k % length)
                }
            })
        });
        names.collect()
    }
}

impl Scheme {
    /// The weights that a user reads and replaces, and that a gradient is checked by: the rows of any boundary
    /// closures, or else ω.
    pub(crate) fn exposed_weights(&self) -> Vec<f64> {
        self.closure_rows().map_or(self.weights().into(), |rows| rows.concat().concat())
    }

    /// The scheme with other values for its [exposed weights](Self::exposed_weights).
    pub(crate) fn with_exposed_weights(&self, weights: &[f64]) -> Result<Self> {
        let interior = if self.has_boundaries() { self.weights() } else { &[] };
        Parts::with_rows(self).apply(self, &[interior, weights].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stencil::problem::{Equation, Grid};

    #[test]
    fn alpha_changes_only_where_it_is_a_part() {
        let (equation, grid) = (Equation::new(1.0, 0.0, 0.0).unwrap(), Grid::new(8, 1.0).unwrap());
        let blank =
            Scheme::new(equation, grid, Integrator::AB2, 0.1, &[0.0; 3], &[0.0; 3]).unwrap();
        let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];

        let parts = Parts::with_alpha(&blank);
        let scheme = parts.apply(&blank, &values).unwrap();
        assert_eq!((scheme.w2(), scheme.stepping().alpha()), (&values[3..6], Some(&values[6..])));
        assert_eq!(parts.read(&scheme), values);
        assert_eq!(
            parts.names(&scheme)[2..],
            ["w1[1]", "w2[-1]", "w2[0]", "w2[1]", "α[0]", "α[1]"]
        );

        let fixed = Parts::of(&blank).apply(&blank, &values[..6]).unwrap();
        assert_eq!(fixed.stepping(), &Integrator::AB2);
    }
}
