//! The field that a run starts from, and what flows in after it.

use super::field::FrameFile;
use crate::core::{Error, Notes, Result, finite};
use crate::flux::flow::{NamedFlow, Release, cell_size_in_words};
use crate::flux::geometry::{CellKind, Chart, Physics};
use crate::flux::problem::read_field;
use crate::settings::{Settings, Shape};

impl Settings {
    /// A shape in the run's cells. On a map it leaves out the cells that nothing enters.
    pub(super) fn shaped_start(
        &self,
        (shape, name): (Shape, Option<NamedFlow>),
        (physics, chart): (&Physics, &Chart),
        notes: &mut Notes,
    ) -> Result<Vec<f64>> {
        let release = Release { shape, at: self.at.as_deref(), radius: self.radius.as_ref() };
        let is_placed = self.at.is_some() || self.radius.is_some();
        let values =
            if is_placed { release.values(chart)? } else { shape.values(&chart.domain, name) };
        let mut start = chart.embedded(values, 0.0);
        let peak = |start: &[f64]| start.iter().copied().fold(0.0, f64::max);
        let whole = peak(&start);
        for (value, kind) in start.iter_mut().zip(physics.cells.iter().flat_map(|it| &it.kinds)) {
            if *kind == CellKind::Land || (*kind == CellKind::Still && chart.is_map) {
                *value = 0.0;
            }
        }
        match peak(&start) {
            wet if wet < 1e-3 * whole => Err(Error::invalid(
                "shape",
                shape,
                "lies on land; put it in the water with `at`, or raise `radius`",
            )),
            wet if is_placed && wet < 1e-3 => Err(Error::invalid(
                "radius",
                "is so small",
                format!(
                    "that the shape misses the centre of every cell, which are about {} wide; raise it",
                    cell_size_in_words(chart)
                ),
            )),
            wet => {
                if wet < whole {
                    notes.note(format!(
                        "the middle of the {shape} is on land, which gets none of it"
                    ));
                }
                Ok(start)
            }
        }
    }

    /// Gives each open face its inflow, and land and margins a value that is within the field's range.
    pub(super) fn settle_inflow(
        &self,
        physics: &mut Physics,
        start: &mut [f64],
        is_shape: bool,
    ) -> Result<()> {
        let inflow = self.inflow.map(|it| finite("inflow", it)).transpose()?;
        if inflow.is_some_and(|it| it.abs() > 1e100) {
            return Err(Error::invalid("inflow", "is too large;", "values must be below 1e100"));
        }
        let mut openings =
            physics.cells.iter_mut().flat_map(|it| it.openings.iter_mut().flatten()).peekable();
        if inflow.is_some() && openings.peek().is_none() {
            return Err(Error::invalid(
                "inflow",
                "is given,",
                "but the flow crosses no open edge; `open` opens one",
            ));
        }
        openings.for_each(|it| {
            it.inflow = inflow.unwrap_or(if is_shape { 0.0 } else { start[it.cell] })
        });
        let Some(cells) = &physics.cells else { return Ok(()) };
        let filler = cells.volumes.iter().position(|&it| it > 0.0).map_or(0.0, |cell| start[cell]);
        start
            .iter_mut()
            .zip(&cells.weights)
            .filter(|it| *it.1 == 0.0)
            .for_each(|it| *it.0 = filler);
        Ok(())
    }
}

impl FrameFile {
    /// The first frame in the run's cells. A still cell at which it has a gap becomes land.
    pub(super) fn first_frame(
        &mut self,
        physics: &mut Physics,
        chart: &mut Chart,
    ) -> Result<Vec<f64>> {
        let (number, run_cells) = (self.frames[0].0, chart.run_cells());
        if let Some(cells) = &mut physics.cells {
            for (own, (value, cell)) in
                self.array.frame(number)?.into_iter().zip(run_cells).enumerate()
            {
                if value.is_nan() && cells.kinds[cell] == CellKind::Still {
                    (cells.kinds[cell], cells.weights[cell]) = (CellKind::Land, 0.0);
                    chart.is_land.resize(chart.domain.cells(), false);
                    chart.is_land[own] = true;
                }
            }
        }
        read_field(&mut self.array, number, (physics, chart))
    }
}
