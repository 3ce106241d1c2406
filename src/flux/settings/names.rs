//! What the files call the field and its time, for the frames that a run writes.

use super::field::FrameFile;
use crate::data::{Coordinate, Gridded, Measure};
use crate::flux::flow::Components;
use crate::flux::problem::FieldNames;

impl FieldNames {
    /// The name and the units of a field, and its clock. The clock is the field's own if that has a date, and
    /// otherwise the flow's. The flow comes with the times of its frames in the run.
    pub(super) fn of(field: Option<&FrameFile>, flow: Option<(&Components, &[f64])>) -> Self {
        fn clock(array: &Gridded) -> Option<&Coordinate> {
            array.coordinate(array.points.len())
        }
        let of_field = field.and_then(|it| Some((clock(&it.array)?, it.frames[0].1)));
        let of_flow = flow
            .and_then(|(flow, times)| clock(flow.first()).map(|it| (it, it.values[0] - times[0])));
        let [of_field, of_flow] =
            [of_field, of_flow].map(|it| it.filter(|it| it.0.measure.since.is_some()));
        let is_metric = flow.is_some_and(|it| it.0.is_metric());
        let dated = |(clock, start): (&Coordinate, f64)| {
            let (stored, mut start) = (clock.stored().1, [start]);
            clock.measure.convert(&mut start, stored).ok()?;
            // Without units, the run counts as the flow's own frames do.
            let unit = if is_metric {
                1.0
            } else if flow.is_some_and(|it| it.0.has_clock()) {
                of_flow?.0.measure.unit()?.size()
            } else {
                return None;
            };
            Some((
                stored.clone(),
                [
                    start[0],
                    unit / stored.unit().filter(|it| it.is(0, 1) && it.size() < 1e7)?.size(),
                ],
            ))
        };
        Self {
            name: field.map(|it| it.array.name.clone()),
            units: field.and_then(|it| it.array.measure.units.clone()),
            clock: of_field
                .and_then(dated)
                .or(of_flow.and_then(dated))
                .or(is_metric.then(|| (Measure::of(Some("seconds")), [0.0, 1.0]))),
        }
    }
}
