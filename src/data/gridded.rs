//! An array as a field on a box of one to three dimensions, perhaps at several times.

use std::cmp::Ordering;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::axes::{AXIS_NAMES, Axis, Purpose, SPACE};
use super::coordinate_search::lone_time;
use super::coordinates::Coordinate;
use super::formats::{Array, Extent, Variable, is_missing};
use super::measure::Measure;
use super::names::leaf;
use super::placement::Placed;
use super::values::LARGEST;
use crate::core::{
    Error, Notes, Result, Short, edges_round, join, limits, max_norm, midpoints, shown,
};

/// How many values are read at once, unless one frame has more.
const BLOCK: usize = 1 << 21;

/// One array, as (time, z, y, x).
pub(crate) struct Gridded {
    pub path: PathBuf,
    /// What a message calls the array.
    pub name: String,
    pub standard_name: String,
    pub long_name: String,
    /// The name of each axis in space in the file, which may be empty.
    pub dimensions: Vec<String>,
    /// The array's length along each axis in space, x first.
    pub points: Vec<usize>,
    /// What each axis in space is in the file, and whether the file says so.
    pub axes: Vec<(Axis, bool)>,
    /// The file's coordinate along each axis in space.
    coordinates: Vec<Option<Coordinate>>,
    clock: Option<Coordinate>,
    /// Why the time of a lone frame is unknown, which matters only beside an unsteady flow.
    pub clock_fault: Option<String>,
    /// The axes that are read from their far end, and the place of each axis in the file.
    pub is_reversed: [bool; 3],
    places: Vec<usize>,
    /// The axes whose last point is left out.
    pub has_dropped: [bool; 3],
    /// The file's column that each row starts at. A row wraps round, and ends at the column before.
    pub rolled: usize,
    /// The units of the values, and the axis and the sense that they point along if the file says.
    pub measure: Measure,
    pub direction: (Option<Axis>, Option<f64>),
    array: Array,
    extents: [Extent; 4],
    /// The frames that were read last.
    block: (Range<usize>, Vec<f64>),
}

impl Gridded {
    /// Opens one of a file's arrays. With `dimensions`, an axis beyond those is time.
    pub(super) fn open(
        path: &Path,
        (variables, variable): (&[Variable], &Variable),
        axes: Option<&[Axis]>,
        dimensions: Option<usize>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut placed =
            Placed::of(path, (variables, variable), axes, Purpose::Field(dimensions), notes)?;
        let of_role = |role| {
            placed.axes.iter().find(|it| it.role == role).map(|it| ((role, it.is_stated), it.place))
        };
        let (axes, places): (Vec<_>, Vec<_>) = SPACE.into_iter().filter_map(of_role).unzip();
        let points: Vec<usize> = places.iter().map(|&place| variable.shape[place]).collect();
        // A flow may have both end faces.
        limits::CELLS.check(points.iter().map(|&length| length as f64 - 1.0).product())?;
        let [z, y, x] = [2, 1, 0].map(|axis| axes.get(axis).map(|it| it.0));
        let extents = [Some(Axis::Time), z, y, x].map(|role| placed.extent(role));
        let clock = match extents[0].len() {
            1 => lone_time(variables, variable),
            _ => Ok(placed.take_coordinate(Axis::Time)),
        };
        let mut coordinates: Vec<_> = axes.iter().map(|it| placed.take_coordinate(it.0)).collect();
        for coordinate in coordinates.iter_mut().flatten() {
            coordinate.unwrap_turns();
            coordinate.find_edges(variables).map_err(Error::reading(path))?;
        }
        let name_at =
            |&place: &usize| variable.dimensions.get(place).map_or("", |it| leaf(&it.name));
        Ok(Self {
            clock_fault: clock.as_ref().err().map(ToString::to_string),
            name: if variable.name.is_empty() { "array".into() } else { shown(&variable.name) },
            standard_name: variable.standard_name.clone(),
            long_name: variable.long_name.clone(),
            rolled: 0,
            dimensions: places.iter().map(|it| name_at(it).into()).collect(),
            clock: clock.unwrap_or_default(),
            is_reversed: [false; 3],
            has_dropped: [false; 3],
            measure: variable.measure.clone(),
            direction: (variable.axis, variable.sense),
            block: (0..0, Vec::new()),
            array: placed.array,
            path: path.into(),
            coordinates,
            extents,
            axes,
            places,
            points,
        })
    }

    /// The axes in space, in the order of the file.
    pub(crate) fn stored_axes(&self) -> Vec<Axis> {
        let mut axes: Vec<_> = self.places.iter().zip(&self.axes).collect();
        axes.sort_by_key(|it| it.0);
        axes.into_iter().map(|it| it.1.0).collect()
    }

    pub(crate) fn frames(&self) -> usize {
        self.extents[0].len()
    }

    /// The array's shape in space as the interface orders it, such as (64, 128).
    pub(crate) fn shape(&self) -> String {
        format!("({})", join(self.points.iter().rev(), ", "))
    }

    /// How many entries the coordinate of an axis has, if there is one.
    pub(crate) fn coordinate_length(&self, axis: usize) -> Option<usize> {
        self.coordinates[axis].as_ref().map(|it| it.values.len())
    }

    pub(crate) fn times(&self) -> Option<&[f64]> {
        self.clock.as_ref().map(|clock| &clock.values[..])
    }

    /// The coordinate of an axis in space. The axis after the last is time.
    pub(crate) fn coordinate(&self, axis: usize) -> Option<&Coordinate> {
        self.coordinates.get(axis).unwrap_or(&self.clock).as_ref()
    }

    /// Gives an axis another coordinate than the one that the file attaches to it, or none.
    pub(crate) fn adopt(&mut self, axis: usize, coordinate: Option<Coordinate>) {
        (self.coordinates[axis], self.axes[axis].1) = (coordinate, true);
    }

    /// What a message calls an axis. The axis after the last is time.
    pub(crate) fn axis_name(&self, axis: usize) -> String {
        self.axes.get(axis).map_or(Axis::Time, |it| it.0).to_string()
    }

    /// What an axis's coordinate counts, if there is one. The axis after the last is time.
    pub(crate) fn measure_along(&self, axis: usize) -> Option<&Measure> {
        self.coordinate(axis).map(|it| &it.measure)
    }

    /// Whether the file has an axis's coordinate in another unit. The axis after the last is time.
    pub(crate) fn is_converted(&self, axis: usize) -> bool {
        self.coordinate(axis).is_some_and(|it| it.is_converted)
    }

    /// Puts any coordinate of an axis into another measure. The axis after the last is time.
    pub(crate) fn express(&mut self, axis: usize, to: &Measure, notes: &mut Notes) -> Result<()> {
        let name = self.axis_name(axis);
        let coordinate = self.coordinates.get_mut(axis).unwrap_or(&mut self.clock).as_mut();
        coordinate
            .map_or(Ok(()), |it| it.express(&name, to, notes))
            .map_err(|reason| Error::file(&self.path, reason))
    }

    /// Whether an axis's coordinate falls, if there is one.
    pub(crate) fn falls(&self, axis: usize) -> Option<bool> {
        self.coordinate(axis).map(Coordinate::falls)
    }

    /// −1 if the file says that an axis's larger values lie further down, west or south, and 1 for the opposite.
    pub(crate) fn sense(&self, axis: usize) -> Option<f64> {
        self.coordinate(axis)?.sense
    }

    /// Makes later reads take an axis from its far end.
    pub(crate) fn reverse(&mut self, axis: usize) {
        self.array.reverse(self.places[axis]);
        self.coordinates[axis].iter_mut().for_each(|it| it.rearrange(|values| values.reverse()));
        (self.is_reversed[axis], self.block) = (true, (0..0, Vec::new()));
    }

    /// Rotates each row to the left by so many columns. Nothing may be reversed or left out after this.
    pub(crate) fn roll(&mut self, columns: usize) {
        self.rolled = (self.rolled + columns) % self.points[0];
        if let Some(coordinate) = &mut self.coordinates[0] {
            coordinate.edges = None;
            coordinate.rearrange(|values| values.rotate_left(columns));
            coordinate.unwrap_turns();
        }
    }

    /// Leaves out the last point along an axis.
    pub(crate) fn drop_last(&mut self, axis: usize) {
        self.coordinates[axis].iter_mut().for_each(|it| it.rearrange(|values| _ = values.pop()));
        self.points[axis] -= 1;
        self.has_dropped[axis] = true;
        self.extents[3 - axis].range.end -= 1;
        self.block = (0..0, Vec::new());
    }

    /// The length of so many cells along an axis, if the file has that coordinate.
    pub(crate) fn period(&self, axis: usize, cells: usize) -> Result<Option<f64>> {
        let spacing = self
            .coordinate(axis)
            .filter(|it| it.values.len() > 1)
            .map(|it| it.spacing(&self.axis_name(axis)))
            .transpose();
        let spacing = spacing.map_err(|reason| Error::file(&self.path, reason))?;
        Ok(spacing.map(|it| it.times(cells)))
    }

    /// Where each value along an axis lies. A coordinate that has one entry more or fewer than the array lies between
    /// its values.
    pub(crate) fn positions(&self, axis: usize) -> Option<Vec<f64>> {
        let values @ [_, _, ..] = &self.coordinate(axis)?.values[..] else { return None };
        Some(match values.len().cmp(&self.points[axis]) {
            Ordering::Equal => values.into(),
            Ordering::Greater => midpoints(values),
            Ordering::Less => edges_round(values),
        })
    }

    /// The time of each frame: `gap` apart, or else the file's, which must rise.
    pub(crate) fn frame_times(&self, gap: Option<f64>) -> Result<Vec<f64>> {
        let first = self.times().map_or(0.0, |times| times[0]);
        let times = match (gap, self.times()) {
            (Some(gap), _) => (0..self.frames()).map(|k| first + k as f64 * gap).collect(),
            (_, Some(times)) => times.into(),
            _ if self.frames() == 1 => vec![0.0],
            _ => {
                let reason = format!(
                    "it has {} frames and no t; give the time between them as `frame_dt`",
                    self.frames()
                );
                return Err(Error::file(&self.path, reason));
            }
        };
        if times.is_sorted_by(|a, b| a < b) && times.iter().all(|time| time.is_finite()) {
            Ok(times)
        } else {
            Err(Error::file(&self.path, "its t must be finite, and rise from frame to frame"))
        }
    }

    /// One frame, in which x varies fastest. A gap is NaN.
    pub(crate) fn frame(&mut self, number: usize) -> Result<Vec<f64>> {
        let size: usize = self.points.iter().product();
        if !self.block.0.contains(&number) {
            let mut extents = self.extents.clone();
            extents[0] = extents[0].part(number, (BLOCK / size).max(1));
            let frames = extents[0].range.clone();
            let (values, imaginary) =
                self.array.read_box(extents).map_err(Error::reading(&self.path))?;
            if imaginary > 1e-6 * max_norm(values.iter().copied()) {
                let reason = format!("its {} is complex; save the real part", self.name);
                return Err(Error::file(&self.path, reason));
            }
            self.block = (frames, values);
        }
        let mut values = self.block.1[(number - self.block.0.start) * size..][..size].to_vec();
        values.chunks_mut(self.points[0]).for_each(|row| row.rotate_left(self.rolled));
        match values.iter().position(|value| value.abs() > LARGEST) {
            Some(cell) => {
                Err(self.fault(values[cell], number, cell, "values must be finite and below 1e100"))
            }
            None => Ok(values),
        }
    }

    /// The error for a value that cannot be used.
    pub(crate) fn fault(&self, value: f64, frame: usize, mut cell: usize, remedy: &str) -> Error {
        let place = self.points.iter().zip(AXIS_NAMES).map(|(&length, name)| {
            let index = (cell + if name == "x" { self.rolled } else { 0 }) % length;
            cell /= length;
            format!("{name} {index}")
        });
        let place = join(place.chain((self.frames() > 1).then(|| format!("frame {frame}"))), ", ");
        let what =
            if is_missing(value) { "a missing value".into() } else { Short(value).to_string() };
        let name = &self.name;
        Error::file(
            &self.path,
            format!("its {name} holds {what} at {place} (counting from 0); {remedy}"),
        )
    }
}
