//! A file's arrays as fields on a box of one to three dimensions, perhaps at several times.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::axes::{AXIS_NAMES, Axis};
use super::formats::{Array, Contents, Extent, is_missing, shown};
use super::grid_axes::{Coordinate, Hints, LongAxis, lone_time, place_axes};
use super::names::leaf;
use super::options::ReadOptions;
use super::solution::{listed, solution};
use super::source::Data;
use super::spacing::Spacing;
use super::units::{in_base_units, in_metres_a_second};
use super::values::LARGEST;
use crate::core::{Error, Notes, Result, Short, join, limits, max_norm};

/// How many values are read at once, unless one frame has more.
const BLOCK: usize = 1 << 21;

/// An open file, of which any array can be a field.
pub(crate) struct GridFile {
    path: PathBuf,
    contents: Contents,
}

/// One array, as (time, z, y, x).
pub(crate) struct Gridded {
    pub path: PathBuf,
    /// What a message calls the array.
    pub name: String,
    /// The array's length along each axis in space, x first.
    pub points: Vec<usize>,
    /// The file's coordinate along each axis in space.
    coordinates: Vec<Option<Coordinate>>,
    clock: Option<Coordinate>,
    /// What the values are multiplied by, if they are speeds in known units.
    speed_unit: Option<f64>,
    array: Array,
    extents: [Extent; 4],
    /// The frames that were read last.
    block: (Range<usize>, Vec<f64>),
}

impl GridFile {
    pub(crate) fn open(data: &Data, variable: Option<&str>) -> Result<Self> {
        let options = ReadOptions { variable: variable.map(Into::into), ..ReadOptions::default() };
        Ok(Self { path: data.name().into(), contents: data.contents(&options)? })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// The array with this path, or else the only one with this name in any group and any case.
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        let names = || self.contents.variables.iter().map(|it| &it.name[..]).enumerate();
        let mut alike = names().filter(|it| leaf(it.1).eq_ignore_ascii_case(name));
        let exact = names().find(|it| it.1 == name.trim_matches('/'));
        exact.or(alike.next().filter(|_| alike.next().is_none())).map(|it| it.0)
    }

    /// The array that has no name, in a format that holds one.
    pub(crate) fn unnamed(&self) -> Option<usize> {
        self.find("")
    }

    /// The array that is asked for, or else the only one that can be a field.
    pub(crate) fn choose(&self, asked: Option<&str>, notes: &mut Notes) -> Result<usize> {
        solution(&self.path, &self.contents, asked, notes)
    }

    /// The lengths of an array's axes, without those of length 1.
    pub(crate) fn shape(&self, array: usize) -> Vec<usize> {
        self.contents.variables[array].shape.iter().copied().filter(|&it| it != 1).collect()
    }

    /// The file's arrays with their shapes, for a message.
    pub(crate) fn listing(&self) -> String {
        listed(&self.contents.variables, &(0..self.contents.variables.len()).collect::<Vec<_>>())
    }

    /// Opens an array. With `dimensions`, an axis beyond those is time.
    pub(crate) fn read(
        &self,
        array: usize,
        axes: Option<&[Axis]>,
        dimensions: Option<usize>,
        notes: &mut Notes,
    ) -> Result<Gridded> {
        let (variables, path) = (&self.contents.variables, self.path.clone());
        let variable = &variables[array];
        notes.extend_with_notes(variable.notes.iter().cloned());
        let mut placed = place_axes(&path, variables, variable, Hints { axes, dimensions }, notes)?;
        let time = placed.pop_if(|last| last.role == Axis::Time);
        let points: Vec<usize> = placed.iter().map(|it| variable.shape[it.axis]).collect();
        // A flow may have both end faces.
        limits::CELLS.check(points.iter().map(|&length| length as f64 - 1.0).product())?;
        let array = (variable.open)().map_err(|reason| Error::file(&path, reason))?;
        let extent = |placed: Option<&LongAxis>| match placed {
            Some(it) => {
                Extent { stride: array.stride(it.axis), range: 0..array.shape[it.axis], step: 1 }
            }
            None => Extent { stride: array.len(), range: 0..1, step: 1 },
        };
        Ok(Gridded {
            name: if variable.name.is_empty() { "array".into() } else { shown(&variable.name) },
            extents: [time.as_ref(), placed.get(2), placed.get(1), placed.first()].map(extent),
            coordinates: placed.into_iter().map(|it| it.coordinate).collect(),
            clock: match time {
                Some(time) => time.coordinate,
                None => {
                    lone_time(variables, variable).map_err(|reason| Error::file(&path, reason))?
                }
            },
            speed_unit: variable.units.as_deref().and_then(in_metres_a_second),
            block: (0..0, Vec::new()),
            path,
            points,
            array,
        })
    }
}

impl Gridded {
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

    /// The first entry of an axis's coordinate, if there is one.
    pub(crate) fn origin(&self, axis: usize) -> Option<f64> {
        self.coordinates[axis].as_ref().map(|it| it.values[0])
    }

    pub(crate) fn times(&self) -> Option<&[f64]> {
        self.clock.as_ref().map(|clock| &clock.values[..])
    }

    /// The date that the times count from, if their units say.
    pub(crate) fn epoch(&self) -> Option<&str> {
        let (_, date) = self.clock.as_ref()?.units.as_ref()?.split_once(" since ")?;
        Some(
            date.trim()
                .trim_end_matches(['Z', ' '])
                .trim_end_matches("00:00:00")
                .trim_end_matches([' ', 'T']),
        )
    }

    /// The factor that gives metres a second, if the array holds speeds in known units.
    pub(crate) fn speed_unit(&self) -> Option<f64> {
        self.speed_unit
    }

    /// With `converts`, puts the coordinates into metres and seconds. Otherwise it notes their units.
    pub(crate) fn heed_units(&mut self, converts: bool, notes: &mut Notes) {
        let named = self.coordinates.iter_mut().zip(AXIS_NAMES).chain([(&mut self.clock, "t")]);
        for (coordinate, name) in named.filter_map(|(it, name)| Some((it.as_mut()?, name))) {
            let Some(units) = coordinate.units.as_deref().filter(|&units| units != "1") else {
                continue;
            };
            let word = shown(units.split(" since ").next().unwrap_or(units));
            match in_base_units(units) {
                Some(1.0) => {}
                Some(factor) if converts => {
                    coordinate.values.iter_mut().for_each(|value| *value *= factor);
                    let base = if name == "t" { "seconds" } else { "metres" };
                    notes.note(format!(
                        "{name} is converted from {word} to {base}, which the settings are in too"
                    ));
                }
                _ => notes.note(format!(
                    "{name} is in {word}, and so the speeds and the settings must be"
                )),
            }
        }
    }

    /// Whether the coordinate of an axis is an angle.
    pub(crate) fn is_in_degrees(&self, axis: usize) -> bool {
        self.coordinates[axis]
            .as_ref()
            .and_then(|it| it.units.as_ref())
            .is_some_and(|it| it.starts_with("deg"))
    }

    /// Leaves out the last point along an axis.
    pub(crate) fn drop_last(&mut self, axis: usize) {
        self.points[axis] -= 1;
        self.extents[3 - axis].range.end -= 1;
        self.block = (0..0, Vec::new());
    }

    /// The length of so many cells along an axis, if the file has that coordinate.
    pub(crate) fn period(&self, axis: usize, cells: usize) -> Result<Option<f64>> {
        let Some(Coordinate { values, .. }) = &self.coordinates[axis] else { return Ok(None) };
        let remedy = match values[0] > values[1] {
            true => "; reverse that axis of every array",
            false => "; uneven grids are not served",
        };
        let spacing = Spacing::of(AXIS_NAMES[axis], values, 0).map_err(|reason| reason + remedy);
        Ok(Some(spacing.map_err(|reason| Error::file(&self.path, reason))?.times(cells)))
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
        match times.is_sorted_by(|a, b| a < b) && times.iter().all(|time| time.is_finite()) {
            true => Ok(times),
            false => {
                Err(Error::file(&self.path, "its t must be finite, and rise from frame to frame"))
            }
        }
    }

    /// One frame, in which x varies fastest.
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
        let values = &self.block.1[(number - self.block.0.start) * size..][..size];
        match values.iter().position(|value| value.is_nan() || value.abs() > LARGEST) {
            Some(cell) => Err(Error::file(&self.path, self.fault(values[cell], number, cell))),
            None => Ok(values.into()),
        }
    }

    fn fault(&self, value: f64, frame: usize, mut cell: usize) -> String {
        let place = self.points.iter().zip(AXIS_NAMES).map(|(&length, name)| {
            let index = cell % length;
            cell /= length;
            format!("{name} {index}")
        });
        let place = join(place.chain((self.frames() > 1).then(|| format!("frame {frame}"))), ", ");
        let (what, remedy) = match value.is_nan() {
            true => (
                if is_missing(value) { "a missing value".into() } else { "NaN".into() },
                "land and other masked cells are not served, so cut out a box that has none",
            ),
            false => (Short(value).to_string(), "values must be finite and below 1e100"),
        };
        format!("its {} holds {what} at {place} (counting from 0); {remedy}", self.name)
    }
}
