//! The arrays of a flow's file, and the cells that they belong to.

use std::path::Path;

use super::naming::{Named, components_by_convention};
use crate::core::{Error, Notes, Result, join, max_norm, shown};
use crate::data::{ArrayId, Axis, Coordinate, GridFile, Gridded, SPACE, Unit};

/// A flow as a file has it.
pub(crate) struct Components {
    pub(super) arrays: Vec<Gridded>,
    form: FlowForm,
    /// The unit of each array, if the flow states any. All is then put into metres and seconds.
    pub(super) units: Option<Vec<Unit>>,
    /// The cells along each axis, x first.
    pub points: Vec<usize>,
    /// Each array's place in the files.
    pub(crate) ids: Vec<ArrayId>,
    /// For components that point east and north on a grid that does not, the cosine and the sine of x's angle from
    /// the east in each cell of a level.
    pub(super) turns: Vec<[f64; 2]>,
    /// Whether y then lies clockwise from x.
    pub(super) is_mirrored: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum FlowForm {
    /// An array for each component.
    Apart,
    /// One array, whose frames are the components.
    Stacked,
    /// ψ at the corners.
    Stream,
}

impl Components {
    pub(crate) fn open(
        file: &GridFile,
        names: Option<&[String]>,
        axes: Option<&[Axis]>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let of_velocity = |named: Named, notes: &mut Notes| {
            let found = velocity(file, named, axes, notes).map(|it| (FlowForm::Apart, it));
            found
                .and_then(|it| Self::of(file, it, axes))
                .map_err(|it| with_select(file, named[0], it))
        };
        let found = match (names, file.find("u"), file.find("psi"), file.unnamed()) {
            (Some(names), ..) => {
                let flow =
                    by_names(file, names, axes, notes).and_then(|it| Self::of(file, it, axes));
                return flow.map_err(|it| {
                    with_select(file, names.first().and_then(|it| file.find(it)), it)
                });
            }
            (_, Some(u), ..) => {
                return of_velocity([Some(u), file.find("v"), file.find("w")], notes);
            }
            (_, _, Some(psi), _) => {
                let stream = file
                    .read(psi, axes, Some(2), notes)
                    .map(|it| (FlowForm::Stream, vec![(psi, it)]));
                return stream
                    .and_then(|it| Self::of(file, it, axes))
                    .map_err(|it| with_select(file, Some(psi), it));
            }
            (.., Some(only)) => unnamed(file, only, axes, notes)?,
            _ if let Some(named) = components_by_convention(file)? => {
                let flow = of_velocity(named, notes)?;
                notes.note(format!(
                    "the flow is {}",
                    join(flow.arrays.iter().map(|it| &it.name), ", ")
                ));
                return Ok(flow);
            }
            _ => {
                let reason = format!(
                    "it has neither u and v nor psi, by any usual name; name the flow's arrays with `flow_variables`, or repeat `flow` if a component is in another file; it holds {}",
                    Some(file.listing()).filter(|it| !it.is_empty()).unwrap_or("no numbers".into())
                );
                return Err(Error::file(file.path(), reason));
            }
        };
        Self::of(file, found, axes)
    }

    fn of(file: &GridFile, (form, found): Found, axes: Option<&[Axis]>) -> Result<Self> {
        let (ids, arrays): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        ids.iter().try_for_each(|&it| file.check_once(it))?;
        let is_no_time =
            |it: &&Coordinate| it.measure.units.is_none() && !Axis::names_time(&it.name);
        let clock = arrays[0].coordinate(arrays[0].points.len()).filter(|_| arrays[0].frames() > 1);
        if let Some(clock) = clock.filter(is_no_time).filter(|_| axes.is_none()) {
            let reason = format!(
                "its {} is neither space nor a time with units; give `axes` if it is the time",
                shown(&clock.name)
            );
            return Err(Error::file(&arrays[0].path, reason));
        }
        let points = match form {
            FlowForm::Apart => {
                cells_of(&arrays).map_err(|reason| Error::file(file.path(), reason))?
            }
            FlowForm::Stacked if arrays[0].frames() == arrays[0].points.len() => {
                arrays[0].points.clone()
            }
            FlowForm::Stacked => {
                let reason = "does not fit the flow's array, whose first axis is the components; name the others";
                return Err(Error::invalid("axes", join(axes.unwrap_or_default(), ","), reason));
            }
            FlowForm::Stream if arrays[0].points.len() == 2 => {
                arrays[0].points.iter().map(|corners| corners - 1).collect()
            }
            FlowForm::Stream => {
                let reason = "its stream function needs two axes in space, as (ny + 1, nx + 1)";
                return Err(Error::file(file.path(), reason));
            }
        };
        Ok(Self { arrays, form, points, ids, units: None, turns: Vec::new(), is_mirrored: false })
    }

    /// An array that has the file's coordinates and times.
    pub(crate) fn first(&self) -> &Gridded {
        &self.arrays[0]
    }

    /// Whether the last point along an axis is the first again: by its longitude, or since every component repeats
    /// there. A flow that is its own mirror image has equal ends anyway, and then the points next to them are too.
    /// Unless the ends `are_joined`, they are not the same point if there is land, or if nothing crosses them.
    pub(crate) fn repeats_its_end(&mut self, axis: usize, are_joined: bool) -> Result<bool> {
        let count = self.points[axis];
        if self.form != FlowForm::Apart
            || count < 4
            || self.arrays.iter().any(|it| it.points[axis] != count)
        {
            return Ok(false);
        }
        if let Some(degrees) = self.first().coordinate(axis).filter(|it| it.is_in_degrees()) {
            let [first, second, last] =
                [0, 1, count - 1].map(|k| degrees.values.get(k).copied().unwrap_or(f64::NAN));
            if ((last - first).abs() - 360.0).abs() < 0.1 * (second - first).abs() {
                return Ok(true);
            } else if !are_joined {
                return Ok(false);
            }
        }
        let (mut gaps, mut size, mut is_closed) = ([0f64; 2], 0f64, false);
        for (own, array) in self.arrays.iter_mut().enumerate() {
            let (mut values, stride) =
                (array.frame(0)?, array.points[..axis].iter().product::<usize>());
            is_closed |= values.iter().any(|it| it.is_nan());
            values.iter_mut().filter(|it| it.is_nan()).for_each(|it| *it = 0.0);
            let (top, mut crossing) = (max_norm(values.iter().copied()), 0f64);
            for block in values.chunks(count * stride) {
                for (k, gap) in gaps.iter_mut().enumerate() {
                    let [near, far] =
                        [k, count - 1 - k].map(|row| &block[row * stride..][..stride]);
                    *gap = gap.max(max_norm(near.iter().zip(far).map(|(a, b)| a - b)));
                }
                crossing = crossing.max(max_norm(block[..stride].iter().copied()));
            }
            size = size.max(top);
            is_closed |= own == axis && crossing <= 1e-3 * top;
        }
        Ok(gaps[0] <= 1e-6 * size && gaps[1] > 1e-4 * size && (are_joined || !is_closed))
    }

    pub(crate) fn drop_last(&mut self, axis: usize) {
        self.points[axis] -= 1;
        self.arrays.iter_mut().for_each(|array| array.drop_last(axis));
    }

    /// The coordinate of the cells along an axis: the field's, that of a component along another axis, or any.
    pub(crate) fn cell_coordinate<'a>(
        &'a self,
        axis: usize,
        field: Option<&'a Gridded>,
    ) -> Option<&'a Coordinate> {
        let others = self.arrays.iter().enumerate().filter(|it| it.0 != axis).map(|it| it.1);
        let mut all = field
            .into_iter()
            .chain(others)
            .chain(&self.arrays)
            .filter_map(|it| it.coordinate(axis));
        all.find(|it| it.values.len().wrapping_sub(self.points[axis]) <= 1)
    }

    /// For each cell, the entry of the component along an axis that is at its centre or on one of its faces.
    pub(super) fn own_entries(&self, axis: usize) -> impl Iterator<Item = usize> + use<> {
        let (stride, count) = (self.points[..axis].iter().product::<usize>(), self.points[axis]);
        let (length, blocks) =
            (self.shape(axis)[axis], self.points[axis + 1..].iter().product::<usize>());
        (0..blocks * count).flat_map(move |row| {
            let first = (row / count * length + (row % count).min(length - 1)) * stride;
            first..first + stride
        })
    }

    /// The lengths of the component along an axis, x first.
    pub(super) fn shape(&self, axis: usize) -> Vec<usize> {
        match self.form {
            FlowForm::Apart => self.arrays[axis].points.clone(),
            FlowForm::Stacked => self.points.clone(),
            FlowForm::Stream => (0..2).map(|k| self.points[k] + usize::from(k == axis)).collect(),
        }
    }

    /// On a line, only a field of so many `cells` may tell that the flow has both end faces.
    pub(crate) fn meet(&mut self, cells: &[usize]) {
        if let ([own], [cells]) = (&mut self.points[..], cells)
            && self.arrays[0].points[0] == cells + 1
        {
            *own = *cells;
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.arrays[0].path
    }

    /// Whether each array is the component along the axis of its own place.
    pub(super) fn is_apart(&self) -> bool {
        self.form == FlowForm::Apart
    }

    pub(crate) fn is_stream(&self) -> bool {
        self.form == FlowForm::Stream
    }

    /// The length of the box along an axis, if the file has that coordinate. It must be even.
    pub(crate) fn period(&self, axis: usize) -> Result<Option<f64>> {
        let periods = self.arrays.iter().map(|array| array.period(axis, self.points[axis]));
        Ok(periods.collect::<Result<Vec<_>>>()?.into_iter().flatten().next())
    }

    /// Whether some component has a value for each cell, so that its placement matters.
    pub(super) fn needs_placement(&self) -> bool {
        (0..self.points.len()).any(|axis| self.shape(axis)[axis] == self.points[axis])
    }

    pub(crate) fn frames(&self) -> usize {
        if self.is_steady() { 1 } else { self.arrays[0].frames() }
    }

    pub(crate) fn is_steady(&self) -> bool {
        self.form == FlowForm::Stacked || self.arrays[0].frames() == 1
    }

    /// Whether the flow's frames have times of the file's own.
    pub(crate) fn has_clock(&self) -> bool {
        !self.is_steady() && self.arrays[0].times().is_some()
    }

    /// The time of each frame. `gap` serves a file that has none.
    pub(crate) fn times(&self, gap: Option<f64>) -> Result<Vec<f64>> {
        match self.is_steady() {
            true => Ok(vec![0.0]),
            false => self.arrays[0].frame_times(gap.filter(|_| !self.has_clock())),
        }
    }

    /// Each component at one frame, towards the next cell and with NaN in its gaps. It is a speed, or from a stream
    /// function the volume through a face in a unit of time.
    pub(super) fn frame(&mut self, number: usize) -> Result<Vec<Vec<f64>>> {
        match self.form {
            FlowForm::Apart | FlowForm::Stacked => {
                let mut components = Vec::new();
                for axis in 0..self.points.len() {
                    let (array, frame) =
                        if self.form == FlowForm::Apart { (axis, number) } else { (0, axis) };
                    let is_turned = axis < 2 && !self.turns.is_empty();
                    let sign = if is_turned {
                        self.arrays[array].direction.1.unwrap_or(1.0)
                    } else {
                        self.sign(array, axis)
                    };
                    let (mut speeds, factor) =
                        (self.arrays[array].frame(frame)?, self.unit(array) * sign);
                    speeds.iter_mut().for_each(|speed| *speed *= factor);
                    components.push(speeds);
                }
                if let [east, north, ..] = &mut components[..] {
                    for ((u, v), [cos, sin]) in
                        east.iter_mut().zip(north).zip(self.turns.iter().cycle())
                    {
                        let across = *v * cos - *u * sin;
                        (*u, *v) =
                            (*u * cos + *v * sin, if self.is_mirrored { -across } else { across });
                    }
                }
                Ok(components)
            }
            FlowForm::Stream => {
                let (psi, row) = (self.arrays[0].frame(number)?, self.points[0] + 1);
                let factor = self.unit(0) * self.sign(0, 0) * self.sign(0, 1);
                let u = psi.iter().zip(&psi[row..]).map(|(below, above)| (above - below) * factor);
                let v = psi
                    .chunks(row)
                    .flat_map(|row| row.windows(2))
                    .map(|it| (it[0] - it[1]) * factor);
                Ok(vec![u.collect(), v.collect()])
            }
        }
    }

    /// The error for a gap that some frames have and others do not, at an entry of the component along an axis.
    pub(super) fn gap_error(&self, axis: usize, frame: usize, mut entry: usize) -> Error {
        let remedy = "land is a gap in every frame, and this gap is not in all; fill it, or mask that cell in all frames";
        if self.is_stream() && axis == 1 {
            entry += entry / self.points[0];
        }
        self.arrays.get(axis).unwrap_or(self.first()).fault(f64::NAN, frame, entry, remedy)
    }
}

/// A flow's form, and its arrays.
type Found = (FlowForm, Vec<(ArrayId, Gridded)>);

/// Adds to an error how a dimension that is left over would be cut.
fn with_select(file: &GridFile, array: Option<ArrayId>, error: Error) -> Error {
    match (error, array.and_then(|it| file.spare_dimensions(it))) {
        (Error::File { path, reason }, Some(select)) if !reason.contains("`select`") => {
            Error::file(
                &path,
                format!("{reason}; or take one entry of what is left over, as in {select}"),
            )
        }
        (error, _) => error,
    }
}

/// The components that `names` gives. A lone name is a stream function's, unless its array is a line.
fn by_names(
    file: &GridFile,
    names: &[String],
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<Found> {
    let refuse = |reason| Error::invalid("flow-variables", join(names, ",").escape_debug(), reason);
    if !(1..=3).contains(&names.len()) {
        return Err(refuse("must name one array for each axis, or a stream function".into()));
    }
    let read = |name: &String| {
        let missing = || refuse(format!("is not all in the file, which has {}", file.listing()));
        let dimensions = Some(names.len()).filter(|&count| count > 1);
        let array = file.find(name).ok_or_else(missing)?;
        Ok((array, file.read(array, axes, dimensions, notes)?))
    };
    let arrays = names.iter().map(read).collect::<Result<Vec<_>>>()?;
    let is_stream = names.len() == 1 && arrays[0].1.points.len() > 1;
    Ok((if is_stream { FlowForm::Stream } else { FlowForm::Apart }, arrays))
}

/// The component along each axis that u has: u, v and w are those along x, y and z.
fn velocity(
    file: &GridFile,
    named: Named,
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<Vec<(ArrayId, Gridded)>> {
    let u = named[0].expect("a flow has its first component");
    let is_plane = file.shape(u).len() == 2 && named[1].is_some();
    let first = file.read(u, axes, is_plane.then_some(2), notes)?;
    let (mut arrays, dimensions) = (Vec::new(), first.points.len());
    for ((role, name), array) in SPACE.into_iter().zip(["u", "v", "w"]).zip(named) {
        match (array, first.axes.iter().any(|it| it.0 == role)) {
            (Some(array), true) => {
                arrays.push((array, file.read(array, axes, Some(dimensions), notes)?))
            }
            (Some(_), false) => {
                notes.note(format!("the flow has no axis {role}, so its {name} is not used"))
            }
            (None, false) => {}
            (None, true) => {
                let others = match (first.times(), file.spare_dimensions(u)) {
                    (_, Some(_)) => "add the file that has it to `flow`",
                    (Some(_), _) => {
                        "`flow_variables` names a component for each axis, as in u,w for a vertical slice"
                    }
                    (None, _) => {
                        "if its first axis is time, save a t, or give `axes` and `frame_dt`; \
                        `flow_variables` names a component for each axis, as in u,w for a vertical slice"
                    }
                };
                let reason = format!(
                    "its {} of shape {} has {dimensions} axes in space, and it has no {name}; {others}",
                    first.name,
                    first.shape()
                );
                return Err(Error::file(file.path(), reason));
            }
        }
    }
    Ok(arrays)
}

/// An array without a name is told by its shape.
fn unnamed(
    file: &GridFile,
    only: ArrayId,
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<Found> {
    let shape = file.shape(only);
    let is_timed = axes.is_some_and(|axes| axes.contains(&Axis::Time) && axes.len() == shape.len());
    let (form, dimensions, taken) = match shape[..] {
        [_] => (FlowForm::Apart, 1, "u"),
        [_, _] if is_timed => (FlowForm::Apart, 1, "u"),
        [2, _, _] | [3, _, _, _] if !is_timed => {
            (FlowForm::Stacked, shape[0], "the components, u first")
        }
        [_, _] => (FlowForm::Stream, 2, "the stream function at the corners"),
        [_, _, _] if is_timed => (FlowForm::Stream, 2, "the stream function at the corners"),
        _ => {
            let reason = format!(
                "its array of shape ({}) is no flow; save u, v and w or psi by name, as in an npz file, \
                 or stack the components as (2, ny, nx)",
                join(&shape, ", ")
            );
            return Err(Error::file(file.path(), reason));
        }
    };
    notes.note(format!("the flow's one array is taken as {taken}"));
    Ok((form, vec![(only, file.read(only, axes, Some(dimensions), notes)?)]))
}

/// Each component has the cells' shape, or along its own axis one entry more or, as in ROMS, one fewer.
fn cells_of(arrays: &[Gridded]) -> std::result::Result<Vec<usize>, String> {
    let (count, first) = (arrays.len(), &arrays[0]);
    let mismatch = || {
        let shapes = arrays.iter().map(|it| match it.frames() {
            1 => format!("{} {}", it.name, it.shape()),
            frames => format!("{} {} in {frames} frames", it.name, it.shape()),
        });
        format!(
            "the shapes of its components do not match: {}; there is one for each axis, with the cells' \
             shape or one longer or shorter along its own axis",
            join(shapes, ", ")
        )
    };
    if arrays.iter().any(|it| it.points.len() != count || it.frames() != first.frames()) {
        return Err(mismatch());
    }
    if count == 1 {
        return Ok(vec![first.coordinate_length(0).unwrap_or(usize::MAX).min(first.points[0])]);
    }
    let cells: Vec<usize> =
        (0..count).map(|axis| arrays[(axis + 1) % count].points[axis]).collect();
    let fits = |(own, array): (usize, &Gridded)| {
        (0..count).all(|axis| array.points[axis].abs_diff(cells[axis]) <= usize::from(axis == own))
    };
    arrays.iter().enumerate().all(fits).then(|| cells.clone()).ok_or_else(mismatch)
}
