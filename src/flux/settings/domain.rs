//! The box of cells that settings and their files describe.

use crate::core::{Error, Exact, Notes, Result, Short, differs, join};
use crate::data::{AXIS_NAMES, Axis, Gridded};
use crate::flux::flow::Components;
use crate::flux::geometry::{Domain, Line};
use crate::settings::{Settings, Shape};

impl Settings {
    /// Settles which points at the ends are cells.
    pub(super) fn match_ends(
        &self,
        flow: &mut Components,
        mut field: Option<&mut Gridded>,
        notes: &mut Notes,
    ) -> Result<()> {
        if let Some(field) = &field {
            flow.meet(&field.points);
        }
        for (axis, name) in
            [Axis::X, Axis::Y, Axis::Z].into_iter().enumerate().take(flow.points.len())
        {
            if !self.walls.iter().flatten().any(|&wall| wall == name)
                && flow.drop_repeated_end(axis)?
            {
                notes.note(format!("the flow's last {name} repeats its first, and is dropped"));
                if let Some(field) = field.as_mut().filter(|it| it.points[axis] > flow.points[axis])
                {
                    field.drop_last(axis);
                }
            }
        }
        Ok(())
    }

    pub(super) fn domain(
        &self,
        dimensions: usize,
        flow: Option<&Components>,
        field: Option<&Gridded>,
        notes: &mut Notes,
    ) -> Result<Domain> {
        if let Some((flow, field)) =
            flow.zip(field).filter(|(flow, field)| flow.points != field.points)
        {
            let reason = format!(
                "its shape {} does not match the flow's ({}) cells{}",
                field.shape(),
                join(flow.points.iter().rev(), ", "),
                if flow.is_stream() { ", whose stream function sits at their corners" } else { "" }
            );
            return Err(Error::file(&field.path, reason));
        }
        let asked = self.points.as_ref().map(|it| it.each("points", dimensions)).transpose()?;
        let points = match (flow.map(|it| &it.points).or(field.map(|it| &it.points)), asked) {
            (Some(points), Some(asked)) if *points != asked => {
                let reason =
                    format!("does not match the file's {}; leave it out", join(points, "x"));
                return Err(Error::invalid("points", join(asked, "x"), reason));
            }
            (points, asked) => points.cloned().or(asked).unwrap_or(vec![64; dimensions]),
        };
        let walls = self.walls.as_deref().unwrap_or_default();
        let all = &[Axis::X, Axis::Y, Axis::Z][..dimensions];
        if let Some(axis) = walls.iter().find(|axis| !all.contains(axis)) {
            let reason = format!("is no axis of this problem, which has {}", join(all, ", "));
            return Err(Error::invalid("walls", axis, reason));
        }
        let periods = self.period.as_ref().map(|it| it.each("period", dimensions)).transpose()?;
        let line = |axis: usize| {
            let period = match &periods {
                Some(periods) => periods[axis],
                None => self.period_of_files(axis, flow, field, notes)?,
            };
            Ok(Line { points: points[axis], period, has_walls: walls.contains(&all[axis]) })
        };
        Domain::new((0..dimensions).map(line).collect::<Result<_>>()?)
    }

    fn period_of_files(
        &self,
        axis: usize,
        flow: Option<&Components>,
        field: Option<&Gridded>,
        notes: &mut Notes,
    ) -> Result<f64> {
        if let Some(flow) = flow.filter(|flow| flow.is_metric() && flow.first().is_in_degrees(axis))
        {
            let reason = format!(
                "its {} is in degrees, and its speeds are not; give the box's size in metres as `period`",
                AXIS_NAMES[axis]
            );
            return Err(Error::file(flow.path(), reason));
        }
        let of_flow = flow.map(|flow| flow.period(axis)).transpose()?.flatten();
        let of_field = field.map(|it| it.period(axis, it.points[axis])).transpose()?.flatten();
        if let (Some(ours), Some(theirs), Some(field)) = (of_field, of_flow, field)
            && differs(ours, theirs)
        {
            let (name, ours, theirs) = (AXIS_NAMES[axis], Exact(ours), Exact(theirs));
            let reason =
                format!("its {name} spans {ours}, and the flow's {theirs}; `period` sets both");
            return Err(Error::file(&field.path, reason));
        }
        let origins =
            flow.and_then(|it| it.first().origin(axis)).zip(field.and_then(|it| it.origin(axis)));
        if let (Some((theirs, ours)), Some(period), Some(field)) = (origins, of_field, field)
            && (ours - theirs).abs() > 0.75 * period / field.points[axis] as f64
        {
            let (name, ours, theirs) = (AXIS_NAMES[axis], Short(ours), Short(theirs));
            notes.note(format!("the field's {name} starts at {ours} and the flow's at {theirs}, but they are matched cell by cell"));
        }
        let default = if self.shape == Some(Shape::JiangShu) { 2.0 } else { 1.0 };
        if flow.is_some() && of_flow.or(of_field).is_none() {
            notes.note(format!(
                "an axis without coordinates is taken to be {default} long; `period` sets it"
            ));
        }
        Ok(of_flow.or(of_field).unwrap_or(default))
    }
}
