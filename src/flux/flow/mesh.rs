//! A file's cells with their land and their edges, and the volumes that its components move between them.

use super::components::Components;
use super::metrics::Metrics;
use super::rest::{Rest, rest_of_cells};
use super::staggering::Staggering;
use super::survey::Survey;
use crate::flux::geometry::{CellKind, Cells, Chart, Domain, Ends, Faces};
use crate::settings::Placement;

pub(super) struct Mesh {
    pub chart: Chart,
    pub(super) metrics: Option<Metrics>,
    pub(super) placements: Vec<Placement>,
    /// For each axis, whether its first centre and its last lie on a wall. Only half of such a cell is in the flow, so
    /// what runs along the wall moves half the volume.
    pub(super) on_walls: [[bool; 2]; 3],
    is_stream: bool,
    rest: Vec<Rest>,
    /// For each of the file's cells, whether a speed there can be interpolated.
    is_wet: Vec<bool>,
    /// For each face of a run, whether anything ever crosses it.
    pub(super) is_crossed: Vec<Vec<bool>>,
}

impl Mesh {
    /// A mesh that is yet to be [placed](Self::place).
    pub(super) fn new(
        chart: Chart,
        metrics: Option<Metrics>,
        flow: &Components,
        survey: &Survey,
    ) -> Self {
        let rest = rest_of_cells(flow, survey, &chart);
        let (placements, is_wet, is_crossed) = Default::default();
        Self {
            chart,
            metrics,
            is_stream: flow.is_stream(),
            on_walls: Default::default(),
            rest,
            placements,
            is_wet,
            is_crossed,
        }
    }

    /// Finds the land and the closed faces, for components that lie at these placements and for the chart's ends.
    pub(super) fn place(&mut self, placements: Vec<Placement>, flow: &Components, survey: &Survey) {
        let (domain, axes) = (self.chart.domain.clone(), 0..placements.len());
        let mut is_land = survey.is_masked.clone();
        is_land.resize(domain.cells(), false);
        let mut has_gap = vec![false; domain.cells()];
        for axis in axes.clone() {
            let is_centred = placements[axis] == Placement::Centre;
            for (cell, entry) in flow.own_entries(axis).enumerate() {
                has_gap[cell] |= survey.is_gap[axis][entry];
                is_land[cell] |= is_centred && survey.is_gap[axis][entry];
            }
        }
        // A flow on faces has its own zeros at a coast. A flow at centres must not be interpolated into a cell that
        // has stopped.
        let are_centred =
            placements.len() > 1 && placements.iter().all(|&it| it == Placement::Centre);
        let is_wet =
            |(land, rest): (&bool, &Rest)| !(*land || are_centred && *rest == Rest::Stopped);
        self.is_wet = is_land.iter().zip(&self.rest).map(is_wet).collect();
        self.placements = placements;
        let is_crossed = |axis: usize| {
            let moves: Vec<f64> =
                survey.peaks[axis].iter().map(|&it| f64::from(it != 0.0)).collect();
            self.staggered(axis, &moves, false).into_iter().map(|it| it != 0.0).collect()
        };
        self.is_crossed = axes.map(is_crossed).collect();
        let are_still = self.are_still();
        for ((is_land, has_gap), cell) in
            is_land.iter_mut().zip(has_gap).zip(self.chart.run_cells())
        {
            *is_land |= has_gap && are_still[cell];
        }
        self.chart.is_land = if is_land.contains(&true) { is_land } else { Vec::new() };
    }

    /// For each cell of a run, whether all its faces are closed.
    fn are_still(&self) -> Vec<bool> {
        let domain = self.chart.run_domain();
        let mut are_still = vec![true; domain.cells()];
        for (axis, is_crossed) in self.is_crossed.iter().enumerate() {
            domain.for_each_pair(axis, |cell, last| {
                are_still[cell] &= !is_crossed[cell] && !is_crossed[last]
            });
        }
        are_still
    }

    /// The value of the component along an axis that moves a typical cell's volume in a unit of time.
    pub(super) fn cell_speed(&self, axis: usize) -> f64 {
        if self.is_stream {
            self.chart.domain.cell_volume()
        } else {
            self.chart.domain.lines[axis].spacing()
        }
    }

    /// The volumes that a frame moves through the faces of a run.
    pub(super) fn volumes(&self, components: Vec<Vec<f64>>) -> Faces {
        let of_axis = |(axis, mut values): (usize, Vec<f64>)| {
            values.iter_mut().filter(|it| it.is_nan()).for_each(|it| *it = 0.0);
            let mut volumes = self.staggered(axis, &values, true);
            volumes
                .iter_mut()
                .zip(&self.is_crossed[axis])
                .filter(|it| !it.1)
                .for_each(|it| *it.0 = 0.0);
            volumes
        };
        components.into_iter().enumerate().map(of_axis).collect()
    }

    /// The volumes that one component moves through the faces of a run. Unless it `is_accurate`, the result only shows
    /// which of them are 0.
    fn staggered(&self, axis: usize, values: &[f64], is_accurate: bool) -> Vec<f64> {
        let (domain, ends) = (&self.chart.domain, self.chart.ends[axis]);
        let (count, stride) = (domain.lines[axis].points, domain.stride(axis));
        let (length, mirrors) = (values.len() / (domain.cells() / count), !self.chart.is_sphere);
        let staggering = Staggering {
            placement: self.placements[axis],
            ends,
            mirrors,
            on_walls: self.on_walls[axis],
            is_accurate,
        };
        let (mut line, mut wet, mut speeds) =
            (vec![0.0; length], vec![true; count], vec![0.0; count + 1]);
        let (unit, cell_speed) = (self.chart.domain.cell_volume(), self.cell_speed(axis));
        self.at_faces(axis, |first, faces| {
            let start = first / (stride * count) * stride * length + first % stride;
            line.iter_mut().enumerate().for_each(|(k, it)| *it = values[start + k * stride]);
            wet.iter_mut().enumerate().for_each(|(k, it)| *it = self.is_wet[first + k * stride]);
            for other in (0..domain.dimensions()).filter(|&other| other != axis) {
                let ends =
                    [0, domain.lines[other].points - 1].into_iter().zip(self.on_walls[other]);
                if ends
                    .into_iter()
                    .any(|(index, is_on_it)| is_on_it && index == domain.index(first, other))
                {
                    line.iter_mut().for_each(|speed| *speed *= 0.5);
                }
            }
            staggering.faces(&line, &wet, &mut speeds);
            for (face, (volume, speed)) in faces.iter_mut().zip(&speeds).enumerate() {
                let cells = self
                    .beside(axis, first, face)
                    .filter(|it| it.iter().all(|&(cell, _)| self.is_wet[cell]));
                *volume = match (cells, &self.metrics) {
                    (None, _) => 0.0,
                    (Some(cells), Some(metrics)) if is_accurate && !self.is_stream => {
                        speed * area(metrics, axis, cells) / unit
                    }
                    (Some(_), _) => speed / cell_speed,
                };
            }
        })
    }

    /// The cells before and after a face of the line that starts at `first`, each with the side that the face is on.
    /// An open end has its one cell twice, and a wall has none.
    fn beside(&self, axis: usize, first: usize, face: usize) -> Option<[(usize, usize); 2]> {
        let (count, stride) =
            (self.chart.domain.lines[axis].points, self.chart.domain.stride(axis));
        let [before, after] =
            [(first + (face + count - 1) % count * stride, 1), (first + face % count * stride, 0)];
        match self.chart.ends[axis] {
            Ends::Apart([is_open, _]) if face == 0 => is_open.then_some([after; 2]),
            Ends::Apart([_, is_open]) if face == count => is_open.then_some([before; 2]),
            Ends::Apart(_) | Ends::Periodic => Some([before, after]),
        }
    }

    /// Values at a run's faces across an axis. `fill` gets the first cell of each of the file's lines, and sets its
    /// faces from the one before that cell.
    fn at_faces(&self, axis: usize, mut fill: impl FnMut(usize, &mut [f64])) -> Vec<f64> {
        let (domain, run) = (&self.chart.domain, self.chart.run_domain());
        let (mut line, mut all) =
            (vec![0.0; domain.lines[axis].points + 1], vec![0.0; run.cells()]);
        let (stride, skipped) = (run.stride(axis), 1 - self.chart.ends[axis].margin());
        for first in domain.starts(axis) {
            fill(first, &mut line);
            let place =
                |k: usize| (domain.index(first, k) + self.chart.ends[k].margin()) * run.stride(k);
            let start: usize = (0..domain.dimensions()).filter(|&k| k != axis).map(place).sum();
            line[skipped..].iter().enumerate().for_each(|(k, &it)| all[start + k * stride] = it);
        }
        all
    }

    /// Each face's area over the distance across it, for the volume 1 of a typical cell. A wall has 0.
    pub(super) fn conductances(&self) -> Faces {
        let of_axis = |axis: usize| {
            let (spacing, unit) =
                (self.chart.domain.lines[axis].spacing(), self.chart.domain.cell_volume());
            self.at_faces(axis, |first, faces| {
                for (face, value) in faces.iter_mut().enumerate() {
                    *value = match (self.beside(axis, first, face), &self.metrics) {
                        (None, _) => 0.0,
                        (Some(_), None) => spacing.powi(-2),
                        (Some(cells), Some(metrics)) => {
                            let [a, b] = cells.map(|it| metrics.widths[axis][it.0]);
                            area(metrics, axis, cells) / (0.5 * (a + b) * unit)
                        }
                    };
                }
            })
        };
        (0..self.placements.len()).map(of_axis).collect()
    }

    /// The kind of each cell of a run. A cell whose faces are all closed is still, and not wet, only if it
    /// `may_rest`.
    pub(super) fn kinds(&self, may_rest: bool) -> Vec<CellKind> {
        let (chart, are_still) = (&self.chart, self.are_still());
        let may_rest = may_rest && are_still.contains(&false);
        let kind = |(own, cell): (usize, usize)| match chart.is_land.get(own) {
            Some(true) => CellKind::Land,
            _ if may_rest && are_still[cell] && self.rest[own] != Rest::Stagnant => CellKind::Still,
            _ => CellKind::Wet,
        };
        let mut kinds =
            chart.embedded(chart.run_cells().enumerate().map(kind).collect(), CellKind::Land);
        let (run, is_inside) =
            (chart.run_domain(), chart.embedded(vec![true; chart.domain.cells()], false));
        for (axis, is_crossed) in self.is_crossed.iter().enumerate() {
            run.for_each_pair(axis, |cell, last| {
                for beyond in
                    [cell, last].into_iter().filter(|&it| is_crossed[last] && !is_inside[it])
                {
                    kinds[beyond] = CellKind::Outside;
                }
            });
        }
        kinds
    }

    /// Whether the cells are other than a box of equal wet cells between walls or joined ends.
    pub(super) fn needs_cells(&self) -> bool {
        let Chart { ends, is_land, is_map, .. } = &self.chart;
        self.metrics.is_some()
            || *is_map
            || !is_land.is_empty()
            || ends.iter().any(|it| it.margin() > 0)
    }

    pub(super) fn cells(
        &self,
        domain: &Domain,
        kinds: Vec<CellKind>,
        narrowing: Option<&[f64]>,
    ) -> Cells {
        let volumes = match &self.metrics {
            Some(metrics) => {
                metrics.volumes.iter().map(|it| it / self.chart.domain.cell_volume()).collect()
            }
            None => vec![1.0; self.chart.domain.cells()],
        };
        let mut cells =
            Cells::new(domain, kinds, &self.chart.embedded(volumes, 0.0), self.conductances());
        if let Some(rows) = narrowing {
            let margin = vec![1.0; self.chart.ends[1].margin()];
            let level = [&margin[..], rows, &margin].concat();
            cells.narrowing.iter_mut().zip(level.iter().cycle()).for_each(|(it, own)| *it = *own);
        }
        cells
    }
}

fn area(metrics: &Metrics, axis: usize, cells: [(usize, usize); 2]) -> f64 {
    let [a, b] = cells.map(|(cell, side)| metrics.areas[axis][side][cell]);
    0.5 * (a + b)
}
