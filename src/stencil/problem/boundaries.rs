//! What holds at the two ends of a line, and which choices make a well-posed problem.

use super::equation::Equation;
use crate::core::error::{Error, Result};
use crate::core::text::named_enum;

named_enum! {
    /// The condition at one end of a line.
    pub enum End for "the end" {
        /// It is joined to the other end.
        Periodic = "periodic",
        /// u is given.
        Dirichlet = "dirichlet",
        /// u_x is given.
        Neumann = "neumann",
        /// Nothing is given, since the flow leaves there and nothing diffuses.
        Outflow = "outflow",
    }
}

/// The names of the two sides, in the order of every pair.
pub(crate) const SIDES: [&str; 2] = ["left", "right"];

/// The ends, or none for a periodic line.
pub(crate) fn paired(ends: [End; 2]) -> Result<Option<[End; 2]>> {
    match ends.iter().position(|&end| end == End::Periodic) {
        None => Ok(Some(ends)),
        Some(_) if ends[0] == ends[1] => Ok(None),
        Some(side) => Err(Error::invalid(
            SIDES[1 - side],
            ends[1 - side],
            format!(
                "needs an end opposite it; give `{}` as dirichlet, neumann or outflow",
                SIDES[side]
            ),
        )),
    }
}

impl Equation {
    /// The side where the flow leaves, if there is a flow.
    pub(crate) fn downstream(&self) -> Option<usize> {
        (self.speed() != 0.0).then(|| usize::from(self.speed() > 0.0))
    }

    /// Refuses ends that are ill-posed for it, or that are not served.
    pub(crate) fn check_ends(&self, ends: [End; 2]) -> Result<()> {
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
