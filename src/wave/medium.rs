//! Speeds on a grid: the named media, and a medium on another grid.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DMatrixView};

use super::band::unit_centres;
use super::grid::{Line, WaveEdge};
use crate::core::{Result, limits, named_enum};
use crate::data::Axis;

named_enum! {
    /// The media of the standard tests, in a box 24 long and 12 deep. Their speeds run from 1 to 3.
    pub(crate) enum NamedMedium for "medium" {
        Smooth = "smooth",
        Layers = "layers",
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Medium {
    /// x first.
    pub lines: Vec<Line>,
    /// The unit of the coordinates, if the file states one.
    pub units: Option<String>,
    /// The speed in each cell, with x fastest.
    pub speeds: Vec<f64>,
    /// The slowest speed before any resampling, which sets the shortest wavelength.
    pub slowest: f64,
    /// The order of the axes in the medium's file.
    pub stored_axes: Vec<Axis>,
}

impl NamedMedium {
    /// x and z are shares of the box.
    fn speed(self, x: f64, z: f64) -> f64 {
        let bulge = (PI * z).sin().powi(2);
        let v = z + 0.08 * (3.0 * PI * x).cos() * bulge;
        match self {
            Self::Smooth => {
                2.0 - (PI * v).cos() + 0.3 * bulge * (7.0 * PI * x).cos() * (5.0 * PI * z).cos()
            }
            Self::Layers => [1.0, 1.4, 1.2, 1.9, 1.6, 2.4, 2.1, 3.0][((8.0 * v) as usize).min(7)],
        }
    }

    /// The medium between free surfaces, on a grid that is far finer than a run's. A line is its column at x = 0.3, and in
    /// three dimensions it is the same at every y.
    pub(crate) fn medium(self, dimensions: usize) -> Medium {
        const DEEP: usize = 696;
        let line = |name: &str, points: usize, length: f64| Line {
            name: name.into(),
            points,
            origin: 0.0,
            step: length / points as f64,
            edges: [WaveEdge::Wall; 2],
            top: 0,
        };
        let (lines, across) = match dimensions {
            1 => (vec![line("x", DEEP, 12.0)], vec![0.3]),
            2 => (
                vec![line("x", 2 * DEEP, 24.0), line("z", DEEP, 12.0)],
                unit_centres(2 * DEEP).collect(),
            ),
            _ => (
                vec![line("x", 2 * DEEP, 24.0), line("y", 1, 12.0), line("z", DEEP, 12.0)],
                unit_centres(2 * DEEP).collect(),
            ),
        };
        let speeds = unit_centres(DEEP)
            .flat_map(|z| across.iter().map(move |&x| self.speed(x, z)))
            .collect();
        Medium { lines, units: None, speeds, slowest: 1.0, stored_axes: Vec::new() }
    }
}

impl Medium {
    pub(crate) fn spacing(&self) -> f64 {
        self.lines[0].step.abs()
    }

    pub(crate) fn points(&self) -> Vec<usize> {
        self.lines.iter().map(|it| it.points).collect()
    }

    pub(crate) fn fastest(&self) -> f64 {
        self.speeds.iter().copied().fold(0.0, f64::max)
    }

    /// The fastest speed in the outermost cells at one end of an axis.
    pub(crate) fn fastest_at(&self, axis: usize, end: usize) -> f64 {
        let (inner, points) =
            (self.lines[..axis].iter().map(|it| it.points).product(), self.lines[axis].points);
        self.speeds
            .chunks(inner)
            .skip(end * (points - 1))
            .step_by(points)
            .flatten()
            .copied()
            .fold(0.0, f64::max)
    }

    /// The length that a grid's cells must divide, so that no wall and no period moves.
    pub(crate) fn common_length(&self) -> f64 {
        let cells = |line: &Line| (line.length() / self.spacing()).round() as usize;
        let closed = self.lines.iter().filter(|it| !it.edges.contains(&WaveEdge::Open)).map(cells);
        let shortest = self.lines.iter().map(|it| it.points).min().unwrap_or(1);
        closed.reduce(num_integer::gcd).unwrap_or(shortest) as f64 * self.spacing()
    }

    /// The axes with cells of another size. An open edge may move out by less than a cell.
    pub(crate) fn lines_at(&self, spacing: f64) -> Vec<Line> {
        let moved = |line: &Line| {
            let ([first, last], step) = (line.insets(), spacing.copysign(line.step));
            let points = (line.length() / spacing + first + last - 1e-6).ceil().max(1.0);
            let origin = if line.edges[0] == WaveEdge::Open && line.edges[1] != WaveEdge::Open {
                line.at(1.0) - (points - last) * step
            } else {
                line.at(0.0) - first * step
            };
            Line { points: points as usize, origin, step, ..line.clone() }
        };
        self.lines.iter().map(moved).collect()
    }

    /// The medium on cells of another size: 1/c², with its cosine series cut at the last wave that both grids have.
    /// Point values would move every interface by up to half a cell.
    pub(crate) fn resampled(&self, spacing: f64) -> Result<Self> {
        let lines = self.lines_at(spacing);
        limits::WAVE_CELLS.check(lines.iter().map(|it| it.points as f64).product())?;
        self.lines
            .iter()
            .chain(&lines)
            .try_for_each(|it| limits::RESAMPLED_LINE.check(it.points as f64))?;
        let series = |from: &Line, to: &Line| {
            let (count, modes) = (from.points as f64, from.points.min(to.points));
            let wave = |mode: usize, index: f64| (PI * mode as f64 * (index + 0.5) / count).cos();
            let places: Vec<f64> = to.centres().map(|it| from.index(it)).collect();
            let analysis = DMatrix::from_fn(modes, from.points, |mode, k| {
                wave(mode, k as f64) * (1 + mode.min(1)) as f64 / count
            });
            DMatrix::from_fn(to.points, modes, |k, mode| wave(mode, places[k])) * analysis
        };
        let squared_slowness = along_each_axis(
            self.speeds.iter().map(|it| it.powi(-2)).collect(),
            &self.lines,
            &lines,
            series,
        );
        // Beside a very strong contrast, the series would ring down to 0.
        let least = 0.5 * self.fastest().powi(-2);
        let speeds = squared_slowness.into_iter().map(|it| it.max(least).powf(-0.5)).collect();
        Ok(Self {
            lines,
            units: self.units.clone(),
            speeds,
            slowest: self.slowest,
            stored_axes: self.stored_axes.clone(),
        })
    }

    /// A field on these cells, interpolated onto those of another medium.
    pub(crate) fn interpolate(&self, field: &[f64], onto: &Self) -> Vec<f64> {
        along_each_axis(field.into(), &self.lines, &onto.lines, |from, to| {
            let mut matrix = DMatrix::zeros(to.points, from.points);
            for (row, centre) in to.centres().enumerate() {
                from.weights_at(centre)
                    .into_iter()
                    .for_each(|(cell, weight)| matrix[(row, cell)] = weight);
            }
            matrix
        })
    }
}

/// Multiplies by a matrix along each axis in turn. Each product also makes the next axis the fastest.
fn along_each_axis(
    values: Vec<f64>,
    from: &[Line],
    to: &[Line],
    matrix: impl Fn(&Line, &Line) -> DMatrix<f64>,
) -> Vec<f64> {
    from.iter().zip(to).fold(values, |values, (from, to)| {
        let lines = DMatrixView::from_slice(&values, from.points, values.len() / from.points);
        (matrix(from, to) * lines).transpose().data.into()
    })
}
