//! The arrays of a flow's file, and the cells that they belong to.

use std::path::Path;

use crate::core::{Error, Notes, Result, difference, join, max_norm};
use crate::data::{Axis, Data, GridFile, Gridded, SPACE, Unit};
use crate::flux::geometry::Domain;

/// A flow as a file has it.
pub(crate) struct Components {
    pub(super) arrays: Vec<Gridded>,
    form: FlowForm,
    /// The unit of each array, if the flow states any. All is then put into metres and seconds.
    pub(super) units: Option<Vec<Unit>>,
    /// The cells along each axis, x first.
    pub points: Vec<usize>,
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
        data: &Data,
        names: Option<&[String]>,
        axes: Option<&[Axis]>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let file = GridFile::open(data, None)?;
        let (form, arrays) = match (names, file.find("u"), file.find("psi"), file.unnamed()) {
            (Some(names), ..) => by_names(&file, names, axes, notes)?,
            (_, Some(u), ..) => (FlowForm::Apart, velocity(&file, u, axes, notes)?),
            (_, _, Some(psi), _) => (FlowForm::Stream, vec![file.read(psi, axes, Some(2), notes)?]),
            (.., Some(only)) => unnamed(&file, only, axes, notes)?,
            _ => {
                let reason = format!(
                    "it has neither u nor psi; name the flow's arrays with `flow_variables`, if it has them; it holds {}",
                    Some(file.listing()).filter(|it| !it.is_empty()).unwrap_or("no numbers".into())
                );
                return Err(Error::file(file.path(), reason));
            }
        };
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
        let mut flow = Self { arrays, form, points, units: None };
        flow.check_directions(notes)?;
        flow.heed_units(notes)?;
        Ok(flow)
    }

    /// An array that has the file's coordinates and times.
    pub(crate) fn first(&self) -> &Gridded {
        &self.arrays[0]
    }

    /// Drops the last point along an axis if every component repeats its first there, and says whether it did.
    /// A flow that is its own mirror image has equal ends anyway, and then the points next to them are too.
    pub(crate) fn drop_repeated_end(&mut self, axis: usize) -> Result<bool> {
        let count = self.points[axis];
        if self.form != FlowForm::Apart
            || count < 4
            || self.arrays.iter().any(|it| it.points[axis] != count)
        {
            return Ok(false);
        }
        let (mut gaps, mut size) = ([0f64; 2], 0f64);
        for array in &mut self.arrays {
            let (values, stride) =
                (array.frame(0)?, array.points[..axis].iter().product::<usize>());
            size = size.max(max_norm(values.iter().copied()));
            for block in values.chunks(count * stride) {
                for (k, gap) in gaps.iter_mut().enumerate() {
                    let [near, far] =
                        [k, count - 1 - k].map(|row| &block[row * stride..][..stride]);
                    *gap = gap.max(max_norm(difference(near, far)));
                }
            }
        }
        let repeats = gaps[0] <= 1e-6 * size && gaps[1] > 1e-4 * size;
        if repeats {
            self.points[axis] -= 1;
            self.arrays.iter_mut().for_each(|array| array.drop_last(axis));
        }
        Ok(repeats)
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

    /// The length of the box along an axis, if the file has that coordinate.
    pub(crate) fn period(&self, axis: usize) -> Result<Option<f64>> {
        let periods = self.arrays.iter().map(|array| array.period(axis, self.points[axis]));
        Ok(periods.collect::<Result<Vec<_>>>()?.into_iter().flatten().next())
    }

    /// Whether some component lacks an end face, so that its placement matters.
    pub(super) fn needs_placement(&self) -> bool {
        let is_short = |(axis, array): (usize, &Gridded)| array.points[axis] == self.points[axis];
        self.form != FlowForm::Stream && self.arrays.iter().enumerate().any(is_short)
    }

    /// Whether the component along an axis has both its end faces.
    pub(super) fn has_both_ends(&self, axis: usize) -> bool {
        self.is_stream()
            || self.arrays.get(axis).is_some_and(|it| it.points[axis] > self.points[axis])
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

    /// Each component at one frame, in units of length and towards the next cell.
    pub(super) fn frame(&mut self, domain: &Domain, number: usize) -> Result<Vec<Vec<f64>>> {
        match self.form {
            FlowForm::Apart | FlowForm::Stacked => {
                let read = |axis: usize| {
                    let (array, frame) =
                        if self.form == FlowForm::Apart { (axis, number) } else { (0, axis) };
                    let factor = self.unit(array) * self.sign(array, axis);
                    Ok(self.arrays[array]
                        .frame(frame)?
                        .into_iter()
                        .map(|speed| factor * speed)
                        .collect())
                };
                (0..domain.dimensions()).map(read).collect()
            }
            FlowForm::Stream => {
                let (psi, row) = (self.arrays[0].frame(number)?, self.points[0] + 1);
                let factor = self.unit(0) * self.sign(0, 0) * self.sign(0, 1);
                let [hx, hy] = [0, 1].map(|axis| domain.lines[axis].spacing() / factor);
                let u = psi.iter().zip(&psi[row..]).map(|(below, above)| (above - below) / hy);
                let v =
                    psi.chunks(row).flat_map(|row| row.windows(2)).map(|it| (it[0] - it[1]) / hx);
                Ok(vec![u.collect(), v.collect()])
            }
        }
    }
}

/// The components that `names` gives. A lone name is a stream function's, unless its array is a line.
fn by_names(
    file: &GridFile,
    names: &[String],
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<(FlowForm, Vec<Gridded>)> {
    let refuse = |reason| Error::invalid("flow-variables", join(names, ",").escape_debug(), reason);
    if !(1..=3).contains(&names.len()) {
        return Err(refuse("must name one array for each axis, or a stream function".into()));
    }
    let read = |name: &String| {
        let missing = || refuse(format!("is not all in the file, which has {}", file.listing()));
        let dimensions = Some(names.len()).filter(|&count| count > 1);
        file.read(file.find(name).ok_or_else(missing)?, axes, dimensions, notes)
    };
    let arrays = names.iter().map(read).collect::<Result<Vec<_>>>()?;
    let is_stream = names.len() == 1 && arrays[0].points.len() > 1;
    Ok((if is_stream { FlowForm::Stream } else { FlowForm::Apart }, arrays))
}

/// The component along each axis that u has: u, v and w are those along x, y and z.
fn velocity(
    file: &GridFile,
    u: usize,
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<Vec<Gridded>> {
    let is_plane = file.shape(u).len() == 2 && file.find("v").is_some();
    let first = file.read(u, axes, is_plane.then_some(2), notes)?;
    let (mut arrays, dimensions) = (Vec::new(), first.points.len());
    for (role, name) in SPACE.into_iter().zip(["u", "v", "w"]) {
        match (file.find(name), first.axes.iter().any(|it| it.0 == role)) {
            (Some(array), true) => arrays.push(file.read(array, axes, Some(dimensions), notes)?),
            (Some(_), false) => {
                notes.note(format!("the flow has no axis {role}, so its {name} is not used"))
            }
            (None, false) => {}
            (None, true) => {
                let of_time = match first.times() {
                    Some(_) => "",
                    None => "if its first axis is time, save a t, or give `axes` and `frame_dt`; ",
                };
                let reason = format!(
                    "its u of shape {} has {dimensions} axes in space, and it has no {name}; {of_time}\
                    `flow_variables` names a component for each axis, as in u,w for a vertical slice",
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
    only: usize,
    axes: Option<&[Axis]>,
    notes: &mut Notes,
) -> Result<(FlowForm, Vec<Gridded>)> {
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
    Ok((form, vec![file.read(only, axes, Some(dimensions), notes)?]))
}

/// Each component has the cells' shape, or is one longer along its own axis.
fn cells_of(arrays: &[Gridded]) -> std::result::Result<Vec<usize>, String> {
    let (count, first) = (arrays.len(), &arrays[0]);
    let mismatch = || {
        let shapes = arrays.iter().map(|it| match it.frames() {
            1 => format!("{} {}", it.name, it.shape()),
            frames => format!("{} {} in {frames} frames", it.name, it.shape()),
        });
        format!(
            "the shapes of its components do not match: {}; there is one for each axis, with the cells' \
             shape or one longer along its own axis",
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
        let spare = |axis: usize| array.points[axis].checked_sub(cells[axis]);
        (0..count).all(|axis| spare(axis).is_some_and(|spare| spare <= usize::from(axis == own)))
    };
    arrays.iter().enumerate().all(fits).then(|| cells.clone()).ok_or_else(mismatch)
}
