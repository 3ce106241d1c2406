//! What holds at the two boundaries of a line, and which choices make a well-posed problem.

use super::equation::Equation;
use super::grid::SIDES;
use crate::core::{Error, Result};
use crate::settings::End;

impl Equation {
    /// The side where the flow leaves, if there is a flow.
    pub(crate) fn downstream(&self) -> Option<usize> {
        (self.speed() != 0.0).then(|| usize::from(self.speed() > 0.0))
    }

    /// Refuses boundary conditions that are ill-posed for the equation, or that are not served.
    pub(crate) fn check_boundaries(&self, ends: [End; 2]) -> Result<()> {
        let refuse =
            |side: usize, reason: &str| Err(Error::invalid(SIDES[side], ends[side], reason));
        if !self.is_linear() {
            return refuse(
                0,
                "serves only linear advection and diffusion; leave out `nonlinearity`",
            );
        }
        if self.has_higher_terms() {
            return refuse(
                0,
                "serves only advection and diffusion; leave out `dispersivity` and `hyperdiffusivity`",
            );
        }
        let diffuses = self.diffusivity() > 0.0;
        (0..2).try_for_each(|side| match (ends[side], self.downstream() == Some(1 - side)) {
            (End::Outflow, true) => refuse(
                side,
                "is where the flow comes in, so the problem is ill-posed; use dirichlet, or the opposite `speed`",
            ),
            (End::Neumann, true) => refuse(
                side,
                "is where the flow comes in, and a slope there lets the level drift, so nothing bounds an error; use dirichlet",
            ),
            (End::Outflow, _) if diffuses => refuse(
                side,
                "gives no condition, and with diffusion each end needs one or the problem is ill-posed; use neumann or dirichlet",
            ),
            (End::Dirichlet | End::Neumann, false) if !diffuses => refuse(
                side,
                "is where the flow leaves, and without diffusion a condition there is ill-posed; use outflow, or give a `diffusivity`",
            ),
            _ => Ok(()),
        })
    }
}
