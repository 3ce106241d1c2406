//! The boundaries that settings describe, and their data.

use crate::core::{Error, Method, Notes, Result};
use crate::settings::{End, Settings};
use crate::stencil::problem::{BoundarySeries, SIDES, paired};

const DATA: [&str; 2] = ["left-data", "right-data"];

impl Settings {
    pub(crate) fn wants_ends(&self) -> bool {
        [self.left, self.right].into_iter().flatten().any(|end| end != End::Periodic)
    }

    /// The boundary conditions, unless the line is periodic. Refuses settings that do not go with boundaries.
    pub(crate) fn ends(&self) -> Result<Option<[End; 2]>> {
        let ends = paired([self.left, self.right].map(|end| end.unwrap_or(End::Periodic)))?;
        if ends.is_some() {
            self.check_beside_ends()?;
        }
        Ok(ends)
    }

    pub(super) fn check_beside_ends(&self) -> Result<()> {
        let unserved = self.given().find_map(|key| {
            let reason = match key.name {
                "method" if self.method() != Method::Stable => {
                    "only the stable method learns their rows"
                }
                "speed_range" => "their rows belong to one speed",
                "nonlinearity" if self.nonlinearity != Some(0.0) => {
                    "they serve only linear equations"
                }
                "spin_up" => "their rows learn from exact waves",
                "target_error" => "a target is met only on a periodic line; choose a step",
                "fit" if self.fit == Some(true) => {
                    "a fit needs periodic data; give the coefficients"
                }
                "resample" => "that interpolation needs periodic data; use `coarsen`",
                "repeated_end" if self.repeated_end == Some(true) => "both are points of the grid",
                _ => return None,
            };
            Some(key.refusal(format!("the line has ends, and {reason}")))
        });
        unserved.map_or(Ok(()), Err)
    }

    /// The data that are given for these boundaries.
    pub(crate) fn end_data(
        &self,
        ends: Option<[End; 2]>,
        notes: &mut Notes,
    ) -> Result<[Option<BoundarySeries>; 2]> {
        let mut read = |side: usize| {
            let Some(datum) = [&self.left_data, &self.right_data][side] else { return Ok(None) };
            match ends.map_or(End::Periodic, |ends| ends[side]) {
                End::Dirichlet | End::Neumann => Ok(Some(datum.read(DATA[side], notes)?.into())),
                end => {
                    let reason = format!("but the {} end is {end}, and takes no data", SIDES[side]);
                    Err(Error::invalid(DATA[side], "is given,", reason))
                }
            }
        };
        Ok([read(0)?, read(1)?])
    }

    /// Refuses `left_data` and `right_data`, for a call that runs no file.
    pub(crate) fn refuse_end_data(&self) -> Result<()> {
        let given = self.given().find(|key| DATA.contains(&&key.hyphenated[..]));
        given.map_or(Ok(()), |key| Err(key.refusal("there is no file of data for it to go with")))
    }
}
