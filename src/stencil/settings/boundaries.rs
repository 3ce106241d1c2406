//! The boundaries that settings describe, and their data.

use crate::core::{Error, Method, Notes, Result};
use crate::data::{Measure, Trajectories};
use crate::settings::{End, Settings};
use crate::stencil::problem::{BoundarySeries, SIDES, paired};

const DATA: [&str; 2] = ["left-data", "right-data"];

impl Settings {
    pub(crate) fn wants_boundaries(&self) -> bool {
        [self.left, self.right].into_iter().flatten().any(|end| end != End::Periodic)
    }

    /// The boundary conditions, unless the line is periodic. Refuses settings that do not go with boundaries.
    pub(crate) fn ends(&self) -> Result<Option<[End; 2]>> {
        let ends = paired([self.left, self.right].map(|end| end.unwrap_or(End::Periodic)))?;
        if ends.is_some() {
            self.check_beside_boundaries()?;
        }
        Ok(ends)
    }

    pub(super) fn check_beside_boundaries(&self) -> Result<()> {
        let unserved = self.given().find_map(|key| {
            let reason = match key.name {
                "method" if self.method() != Method::Stable => {
                    "only the stable method learns their boundary closures"
                }
                "speed_range" => "their boundary closures belong to one speed",
                "nonlinearity" if self.nonlinearity != Some(0.0) => {
                    "they serve only linear equations"
                }
                "spin_up" => "their boundary closures learn from exact waves",
                "target_error" => "a target is met only on a periodic line; choose a step",

                "resample" => "that interpolation needs periodic data; use `coarsen`",
                "repeated_end" if self.repeated_end == Some(true) => "both are points of the grid",
                _ => return None,
            };
            Some(key.refusal(format!("the line has boundaries, and {reason}")))
        });
        unserved.map_or(Ok(()), Err)
    }

    /// Refuses a file whose first and last points lie half a cell inside boundaries that have data of their own.
    pub(super) fn check_centres(&self, ends: Option<[End; 2]>, file: &Trajectories) -> Result<()> {
        let has_data = self.left_data.is_some() || self.right_data.is_some();
        if file.is_centred && ends.is_some_and(|ends| has_data || ends.contains(&End::Neumann)) {
            let reason = "its x are the centres of cells, so its ends lie half a cell beyond its points, and a stencil's ends are points of the grid; \
interpolate it onto the cells' edges, or use Dirichlet ends without data, which take the first and the last column";
            return Err(Error::file(file.path(), reason));
        }
        Ok(())
    }

    /// The data that are given for these boundaries, in the measures of t, x and u, for a run whose frame 0 is at `origin`.
    pub(crate) fn boundary_data(
        &self,
        ends: Option<[End; 2]>,
        ([t, x, u], origin): ([Measure; 3], f64),
        notes: &mut Notes,
    ) -> Result<[Option<BoundarySeries>; 2]> {
        let mut read = |side: usize| {
            let Some(datum) = [&self.left_data, &self.right_data][side] else { return Ok(None) };
            match ends.map_or(End::Periodic, |ends| ends[side]) {
                end @ (End::Dirichlet | End::Neumann) => {
                    let slope =
                        u.units.as_ref().zip(x.units.as_ref()).map(|(u, x)| format!("({u})/({x})"));
                    let datum_measure =
                        if end == End::Neumann { Measure::of(slope.as_deref()) } else { u.clone() };
                    let per_length = (end == End::Neumann && u.units.is_none()).then_some(&x);
                    let measures = ([t.clone(), datum_measure], origin);
                    Ok(Some(datum.read(DATA[side], measures, per_length, notes)?.into()))
                }
                end => {
                    let reason = format!("but the {} end is {end}, and takes no data", SIDES[side]);
                    Err(Error::invalid(DATA[side], "is given,", reason))
                }
            }
        };
        Ok([read(0)?, read(1)?])
    }

    /// Says which Neumann ends of a file have no data, and so are taken as insulated.
    pub(crate) fn note_insulated_ends(&self, ends: Option<[End; 2]>, notes: &mut Notes) {
        for (side, data) in [&self.left_data, &self.right_data].into_iter().enumerate() {
            if ends.is_some_and(|ends| ends[side] == End::Neumann) && data.is_none() {
                let side = SIDES[side];
                notes.note(format!(
                    "the {side} end is taken to have the slope 0; `{side}_data` gives another"
                ));
            }
        }
    }

    /// Refuses `left_data` and `right_data`, for a call that runs no file.
    pub(crate) fn refuse_boundary_data(&self) -> Result<()> {
        let given = self.given().find(|key| DATA.contains(&&key.hyphenated[..]));
        given.map_or(Ok(()), |key| Err(key.refusal("there is no file of data for it to go with")))
    }
}
