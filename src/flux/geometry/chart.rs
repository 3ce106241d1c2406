//! The cells as the user's files have them: their coordinates, their edges and their land.

use std::fmt;

use super::domain::{Domain, Line};
use crate::core::{midpoints, outer_edges};
use crate::data::{Axis, Coordinate, SPACE};

/// What lies beyond the two ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ends {
    Periodic,
    /// Whether the first end and the last are open. An end that is not is a wall.
    Apart([bool; 2]),
}

impl Ends {
    pub(crate) const WALLS: Self = Self::Apart([false; 2]);
    pub(crate) const OPEN: Self = Self::Apart([true; 2]);

    /// The cells that a run adds at each end. They lie outside an open end, and are land behind a wall.
    pub(crate) fn margin(self) -> usize {
        usize::from(self != Self::Periodic && self != Self::WALLS)
    }

    /// A file's line as a run has it, with its margins and walls.
    fn applied_to(self, line: Line) -> Line {
        let points = line.points + 2 * self.margin();
        let period = if self.margin() == 0 { line.period } else { line.spacing() * points as f64 };
        Line { points, period, has_walls: self == Self::WALLS }
    }
}

/// The words that follow the name of the axis in a note.
impl fmt::Display for Ends {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Periodic => "is periodic",
            Self::Apart([false, false]) => "has walls",
            Self::Apart([true, true]) => "is open",
            Self::Apart([true, false]) => "is open at its first end and has a wall at its last",
            Self::Apart([false, true]) => "has a wall at its first end and is open at its last",
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ChartAxis {
    pub role: Axis,
    pub name: String,
    pub units: Option<String>,
    /// Whether the file has a coordinate. Otherwise the `centres` count from the first edge.
    pub is_stated: bool,
    /// Whether the file says that larger values lie further down, west or south.
    pub is_downward: bool,
    /// Each cell's centre: `stored` as the file has it, and `centres` with longitudes unwrapped so that they do not
    /// jump.
    pub stored: Vec<f64>,
    pub centres: Vec<f64>,
}

impl ChartAxis {
    /// An axis with a coordinate of its centres or of its edges, or with none.
    fn of(role: Axis, line: Line, coordinate: Option<&Coordinate>) -> Self {
        let Some(coordinate) = coordinate.filter(|it| it.values.len() >= line.points) else {
            let centres: Vec<f64> =
                (0..line.points).map(|k| (k as f64 + 0.5) * line.spacing()).collect();
            let (name, stored) = (role.to_string(), centres.clone());
            return Self {
                role,
                name,
                units: None,
                is_stated: false,
                is_downward: false,
                stored,
                centres,
            };
        };
        let (stored, measure) = coordinate.stored();
        let at_centres = |values: &[f64]| {
            if values.len() > line.points { midpoints(values) } else { values.to_vec() }
        };
        let centres =
            at_centres(if coordinate.is_in_degrees() { &coordinate.values } else { stored });
        Self {
            role,
            name: coordinate.name.clone(),
            units: measure.units.clone(),
            is_stated: true,
            is_downward: coordinate.sense == Some(-1.0),
            stored: if stored.len() == line.points { stored.into() } else { centres.clone() },
            centres,
        }
    }

    /// The outer edges of the first cell and of the last.
    pub(crate) fn extent(&self) -> [f64; 2] {
        outer_edges(&self.centres)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Chart {
    /// The files' cells. A line's period is their mean width times their number.
    pub domain: Domain,
    pub ends: Vec<Ends>,
    pub axes: Vec<ChartAxis>,
    /// Whether the first two axes are the longitude and the latitude of a sphere.
    pub is_sphere: bool,
    /// On any other map, the longitude and the latitude of each cell of a level.
    pub lon_lat: Option<[Vec<f64>; 2]>,
    /// Whether the cells are on the earth, by degrees or by a model's metrics.
    pub is_map: bool,
    /// Whether the cells have sizes of their own.
    pub is_uneven: bool,
    /// Whether each cell is land. It is empty if none is.
    pub is_land: Vec<bool>,
    /// The column of the files that is the first here, so that a region across their ends is whole.
    pub rolled: usize,
}

impl Chart {
    /// The chart of a box that has no file.
    pub(crate) fn of_box(domain: &Domain) -> Self {
        let lines = domain.lines.iter().copied();
        Self {
            domain: domain.clone(),
            ends: lines
                .clone()
                .map(|it| if it.has_walls { Ends::WALLS } else { Ends::Periodic })
                .collect(),
            axes: SPACE
                .into_iter()
                .zip(lines)
                .map(|(role, line)| ChartAxis::of(role, line, None))
                .collect(),
            is_sphere: false,
            lon_lat: None,
            is_map: false,
            is_uneven: false,
            is_land: Vec::new(),
            rolled: 0,
        }
    }

    /// Gives each axis the role and any coordinate that it has in a file.
    pub(crate) fn take_coordinates<'a>(
        &mut self,
        of: impl Fn(usize) -> (Axis, Option<&'a Coordinate>),
    ) {
        let lines = self.domain.lines.iter().enumerate();
        self.axes =
            lines.map(|(axis, &line)| ChartAxis::of(of(axis).0, line, of(axis).1)).collect();
    }

    /// The longitudes and latitudes, if places are given by those. A projection's own x and y come before them.
    pub(crate) fn places(&self) -> Option<&[Vec<f64>; 2]> {
        let lon_lat = self.lon_lat.as_ref()?;
        self.axes[..2].iter().any(|it| it.units.is_none()).then_some(lon_lat)
    }

    /// The cells of a run, which has a margin beyond each open edge.
    pub(crate) fn run_domain(&self) -> Domain {
        let lines = self.ends.iter().zip(&self.domain.lines);
        Domain { lines: lines.map(|(ends, &line)| ends.applied_to(line)).collect() }
    }

    /// The run's cell for each of the files' cells, in their order.
    pub(crate) fn run_cells(&self) -> impl Iterator<Item = usize> + use<> {
        let size = |axis: usize| self.domain.lines.get(axis).map_or(1, |line| line.points);
        let margin = |axis: usize| self.ends.get(axis).map_or(0, |ends| ends.margin());
        let ([nx, ny, nz], [mx, my, mz]) = ([0, 1, 2].map(size), [0, 1, 2].map(margin));
        (0..ny * nz).flat_map(move |row| {
            let first = ((row / ny + mz) * (ny + 2 * my) + row % ny + my) * (nx + 2 * mx) + mx;
            first..first + nx
        })
    }

    /// Values at the files' cells as a run has them, with `beyond` in the margins.
    pub(crate) fn embedded<T: Copy>(&self, values: Vec<T>, beyond: T) -> Vec<T> {
        if self.ends.iter().all(|ends| ends.margin() == 0) {
            return values;
        }
        let mut all = vec![beyond; self.run_domain().cells()];
        self.run_cells().zip(values).for_each(|(cell, value)| all[cell] = value);
        all
    }

    /// Values at the cells, or along x, rolled back so that they start at the files' own first column.
    pub(crate) fn unrolled(&self, mut values: Vec<f64>) -> Vec<f64> {
        values
            .chunks_mut(self.domain.lines[0].points)
            .for_each(|row| row.rotate_right(self.rolled));
        values
    }

    /// A run's field at the files' cells, with NaN on land.
    pub(crate) fn shown(&self, mut field: Vec<f64>) -> Vec<f64> {
        if field.len() > self.domain.cells() {
            field = self.run_cells().map(|cell| field[cell]).collect();
        }
        field.iter_mut().zip(&self.is_land).filter(|it| *it.1).for_each(|it| *it.0 = f64::NAN);
        field
    }
}
