//! The arrays of a flow's files, and their values frame by frame.

use std::path::Path;

use crate::core::{Error, Result, max_norm};
use crate::data::{ArrayId, Coordinate, Gridded, Unit};

/// A flow as a file has it.
pub(crate) struct Components {
    pub(super) arrays: Vec<Gridded>,
    pub(super) form: FlowForm,
    /// The unit of each array, if the flow states any. All quantities are then converted to metres and seconds.
    pub(super) units: Option<Vec<Unit>>,
    /// The cells along each axis, x first.
    pub points: Vec<usize>,
    /// Each array's place in the files.
    pub(crate) ids: Vec<ArrayId>,
    /// For components that point east and north on a grid that does not, the cosine and the sine of x's angle from
    /// the east in each cell of a level.
    pub(super) turns: Vec<[f64; 2]>,
    /// Whether y lies clockwise from x, on a grid that has `turns`.
    pub(super) is_mirrored: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FlowForm {
    /// An array for each component.
    Apart,
    /// One array, whose frames are the components.
    Stacked,
    /// ψ at the corners.
    Stream,
}

impl Components {
    /// Wraps a lone array, so that the longitudes and latitudes in its file can be read as a flow's are.
    pub(super) fn of_one(id: ArrayId, array: Gridded) -> Self {
        let (points, form) = (array.points.clone(), FlowForm::Stacked);
        Self {
            arrays: vec![array],
            form,
            units: None,
            points,
            ids: vec![id],
            turns: Vec::new(),
            is_mirrored: false,
        }
    }

    /// An array that has the file's coordinates and times.
    pub(crate) fn first(&self) -> &Gridded {
        &self.arrays[0]
    }

    /// Whether the last point along an axis repeats the first: by its longitude, or since every component has equal
    /// values at the two. A flow that is its own mirror image has equal ends too, and is told apart by its second
    /// point being equal to its last but one. Unless the ends `are_joined`, they are different points if the flow has
    /// land, or if nothing crosses them.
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

    /// The coordinate of the cells along an axis. It is taken from the field, or else from a component along another
    /// axis, or else from any component.
    pub(super) fn cell_coordinate<'a>(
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

    /// Takes the number of `cells` from the field, if the flow is a line with one value more. Only the field can show
    /// that such a flow has both end faces.
    pub(crate) fn match_line_length(&mut self, cells: &[usize]) {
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

    /// The time of each frame. If the file has no times, the frames are `gap` apart.
    pub(crate) fn times(&self, gap: Option<f64>) -> Result<Vec<f64>> {
        if self.is_steady() {
            return Ok(vec![0.0]);
        }
        self.arrays[0].frame_times(if self.has_clock() { None } else { gap })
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
                // Meteorology has u = −ψ_y.
                let is_of_air =
                    self.first().standard_name.starts_with("atmosphere_horizontal_streamfunction");
                let factor = self.unit(0)
                    * self.sign(0, 0)
                    * self.sign(0, 1)
                    * if is_of_air { -1.0 } else { 1.0 };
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
