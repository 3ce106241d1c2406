//! The edges and the sizes of a file's cells.

use super::components::Components;
use crate::core::{Error, Result, Short, edges_round, shown};
use crate::data::Gridded;
use crate::flux::geometry::Domain;
use crate::settings::Placement;

/// The sizes of each cell, in the units of the flow.
pub(crate) struct Metrics {
    pub volumes: Vec<f64>,
    /// For each axis, the cell's width, and the areas of its faces before and after.
    pub widths: Vec<Vec<f64>>,
    pub areas: Vec<[Vec<f64>; 2]>,
}

impl Metrics {
    /// Boxes of these widths, each of which is given for the first cells and then repeats.
    pub(super) fn of_boxes(cells: usize, widths: Vec<Vec<f64>>) -> Self {
        let widths: Vec<Vec<f64>> =
            widths.iter().map(|it| it.iter().copied().cycle().take(cells).collect()).collect();
        let volumes: Vec<f64> =
            (0..cells).map(|cell| widths.iter().map(|it| it[cell]).product()).collect();
        let across =
            |widths: &Vec<f64>| volumes.iter().zip(widths).map(|(v, w)| v / w).collect::<Vec<_>>();
        Self { areas: widths.iter().map(|it| [across(it), across(it)]).collect(), volumes, widths }
    }

    /// Multiplies the faces on one side of each cell.
    pub(super) fn scale_faces(&mut self, axis: usize, side: usize, factor: impl Fn(usize) -> f64) {
        self.areas[axis][side]
            .iter_mut()
            .enumerate()
            .for_each(|(cell, area)| *area *= factor(cell));
    }

    /// Multiplies each cell's volume and areas by its depth, for a flow that is a mean over the depth.
    pub(super) fn thicken(&mut self, depths: &[f64]) {
        for values in self.areas.iter_mut().flatten().chain([&mut self.volumes]) {
            values.iter_mut().zip(depths).for_each(|(value, depth)| *value *= depth);
        }
    }

    /// The cells' mean width along each axis, times their number.
    pub(crate) fn lengths(&self, points: &[usize]) -> Vec<f64> {
        let length = |(widths, &count): (&Vec<f64>, &usize)| {
            let sound = widths.iter().filter(|it| it.is_normal() && **it > 0.0);
            sound.clone().sum::<f64>() / sound.count() as f64 * count as f64
        };
        self.widths.iter().zip(points).map(length).collect()
    }

    /// The first of these cells whose sizes cannot be used, in words.
    pub(super) fn fault(
        &self,
        domain: &Domain,
        mut cells: impl Iterator<Item = usize>,
    ) -> Option<String> {
        let is_sound = |cell: usize| {
            let mut sizes = self.widths.iter().chain([&self.volumes]).map(|it| it[cell]);
            let mut areas = self.areas.iter().flatten().map(|it| it[cell]);
            sizes.all(|it| it > 0.0 && it < 1e100) && areas.all(|it| (0.0..1e100).contains(&it))
        };
        let cell = cells.find(|&cell| !is_sound(cell))?;
        let place: Vec<_> = (0..domain.dimensions()).map(|axis| domain.index(cell, axis)).collect();
        Some(format!(
            "its cell {place:?} (x first, counting from 0) has the volume {}, by its coordinates, metrics or depth; each wet cell needs sizes above 0",
            Short(self.volumes[cell])
        ))
    }
}

/// The edges of the cells along an axis. They are the file's own, or the places of a component that lies on the
/// faces, or else half way between the centres.
pub(super) fn cell_edges(
    flow: &Components,
    axis: usize,
    (field, faces): (Option<&Gridded>, Option<Placement>),
) -> Result<Option<Vec<f64>>> {
    let Some(coordinate) = flow.cell_coordinate(axis, field) else { return Ok(None) };
    let (count, values) = (flow.points[axis], &coordinate.values);
    let (last, own) = (values.len() - 1, flow.arrays.get(axis).and_then(|it| it.coordinate(axis)));
    let own = if flow.is_apart() { own.map(|it| &it.values[..]) } else { None };
    let edges: Vec<f64> = match (&coordinate.edges, own, faces) {
        _ if coordinate.is_even() => {
            let (step, first) =
                ((values[last] - values[0]) / last as f64, if last == count { 0.0 } else { -0.5 });
            (0..=count).map(|k| values[0] + (k as f64 + first) * step).collect()
        }
        _ if last == count => values.clone(),
        (Some(edges), ..) => edges.clone(),
        (_, Some(own), _) if own.len() == count + 1 => own.into(),
        (_, Some(own), Some(Placement::Right)) if own.len() == count => {
            [&[2.0 * values[0] - own[0]], own].concat()
        }
        (_, Some(own), Some(Placement::Left)) => [own, &[2.0 * values[last] - own[last]]].concat(),
        _ => edges_round(values),
    };
    let way = if coordinate.falls() { -1.0 } else { 1.0 };
    let is_sorted = |values: &[f64]| {
        values
            .windows(2)
            .all(|it| (0.0..1e100).contains(&(way * (it[1] - it[0]))) && it[0] != it[1])
    };
    if is_sorted(values) && is_sorted(&edges) {
        return Ok(Some(edges));
    }
    let name = shown(&coordinate.name);
    Err(Error::file(
        flow.path(),
        format!("its {name} must be finite, and rise or fall from cell to cell; sort it"),
    ))
}

/// The widths between these edges, each for `stride` cells in turn.
pub(super) fn widths_between(edges: &[f64], stride: usize) -> Vec<f64> {
    edges.windows(2).flat_map(|it| std::iter::repeat_n((it[1] - it[0]).abs(), stride)).collect()
}
