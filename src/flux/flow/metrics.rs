//! The sizes of a file's cells: from uneven coordinates, from degrees, or from a model's own metrics.

use super::companions::Companions;
use super::components::Components;
use super::curvilinear::Curvilinear;
use super::sphere::EARTH;
use crate::core::{Error, Notes, Result, Short, shown};
use crate::data::{ArrayId, Coordinate, Gridded};
use crate::flux::geometry::Domain;
use crate::settings::Placement;

/// For each cell, in the units of the flow.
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

    /// Gives the columns of a flow that is a mean over the depth their thickness, if the files have it.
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
            let sizes = self.widths.iter().chain([&self.volumes]).map(|it| it[cell]);
            let mut areas = self.areas.iter().flatten().map(|it| it[cell]);
            sizes.into_iter().all(|it| it > 0.0 && it < 1e100)
                && areas.all(|it| (0.0..1e100).contains(&it))
        };
        let cell = cells.find(|&cell| !is_sound(cell))?;
        let place: Vec<_> = (0..domain.dimensions()).map(|axis| domain.index(cell, axis)).collect();
        Some(format!(
            "its cell {place:?} (x first, counting from 0) has the volume {}, by its coordinates, metrics or depth; each wet cell needs sizes above 0",
            Short(self.volumes[cell])
        ))
    }
}

/// The edges of the cells along an axis: the file's, those of the component on its faces, or else half way.
pub(super) fn cell_edges(
    flow: &Components,
    axis: usize,
    (field, faces): (Option<&Gridded>, Option<Placement>),
) -> Result<Option<Vec<f64>>> {
    let Some(coordinate) = flow.cell_coordinate(axis, field) else { return Ok(None) };
    let (count, values) = (flow.points[axis], &coordinate.values);
    let (last, own) = (values.len() - 1, flow.arrays.get(axis).and_then(|it| it.coordinate(axis)));
    let own = own.filter(|_| flow.is_apart()).map(|it| &it.values[..]);
    let between = values.windows(2).map(|it| 0.5 * (it[0] + it[1]));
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
        _ => {
            let ends =
                [1.5 * values[0] - 0.5 * values[1], 1.5 * values[last] - 0.5 * values[last - 1]];
            [ends[0]].into_iter().chain(between).chain([ends[1]]).collect()
        }
    };
    let way = if coordinate.falls() { -1.0 } else { 1.0 };
    let is_sorted = |values: &[f64]| {
        values
            .windows(2)
            .all(|it| (0.0..1e100).contains(&(way * (it[1] - it[0]))) && it[0] != it[1])
    };
    match is_sorted(values) && is_sorted(&edges) {
        true => Ok(Some(edges)),
        false => Err(unsorted(flow, coordinate)),
    }
}

fn unsorted(flow: &Components, coordinate: &Coordinate) -> Error {
    let reason = format!(
        "its {} must be finite, and rise or fall from cell to cell; sort it",
        shown(&coordinate.name)
    );
    Error::file(flow.path(), reason)
}

/// The widths between these edges, each for `stride` cells in turn.
pub(super) fn widths_between(edges: &[f64], stride: usize) -> Vec<f64> {
    edges.windows(2).flat_map(|it| std::iter::repeat_n((it[1] - it[0]).abs(), stride)).collect()
}

/// The cells between meridians and parallels.
pub(super) struct Graticule {
    pub lon: Vec<f64>,
    pub lat: Vec<f64>,
}

impl Graticule {
    /// A row that has its points on a pole, or stops just short of it, ends at the pole.
    pub(super) fn new(lon: Vec<f64>, mut lat: Vec<f64>) -> Self {
        for [outer, inner] in [[0, 1], [lat.len() - 1, lat.len() - 2]] {
            let is_poleward = (lat[outer] - lat[inner]) * lat[outer] > 0.0;
            if is_poleward && 90.0 - lat[outer].abs() < 0.6 * (lat[outer] - lat[inner]).abs() {
                lat[outer] = 90f64.copysign(lat[outer]);
            }
        }
        Self { lon, lat }
    }

    pub(super) fn goes_round(&self) -> bool {
        let (count, span) =
            (self.lon.len() - 1, (self.lon[self.lon.len() - 1] - self.lon[0]).abs());
        (span - 360.0).abs() < 0.3 * span / count as f64
    }

    pub(super) fn poles(&self) -> [bool; 2] {
        [self.lat[0], self.lat[self.lat.len() - 1]].map(|it| it.abs() == 90.0)
    }

    /// The mean of cos φ in each row.
    fn cosines(&self) -> Vec<f64> {
        let mean = |it: &[f64]| {
            (it[1].to_radians().sin() - it[0].to_radians().sin()) / (it[1] - it[0]).to_radians()
        };
        self.lat.windows(2).map(mean).collect()
    }

    /// Each row's width over that at 60°, or of the widest row if all lie beyond, and at most 1.
    pub(super) fn narrowing(&self) -> Vec<f64> {
        let cosines = self.cosines();
        let full = cosines.iter().copied().fold(0.0, f64::max).min(0.5);
        cosines.iter().map(|it| (it / full).min(1.0)).collect()
    }

    /// V = R² Δλ Δsin φ, times the widths along a third axis.
    pub(super) fn metrics(&self, cells: usize, third: Option<Vec<f64>>) -> Metrics {
        let (cosines, row, degree) =
            (self.cosines(), self.lon.len() - 1, EARTH * 1f64.to_radians());
        let lon = widths_between(&self.lon, 1);
        let along_x = cosines.iter().flat_map(|cos| lon.iter().map(move |it| degree * it * cos));
        let along_y = widths_between(&self.lat, row).into_iter().map(|it| degree * it);
        let mut metrics = Metrics::of_boxes(
            cells,
            [along_x.collect(), along_y.collect()].into_iter().chain(third).collect(),
        );
        for side in 0..2 {
            metrics.scale_faces(1, side, |cell| {
                let row = cell / row % cosines.len();
                self.lat[row + side].to_radians().cos().max(0.0) / cosines[row]
            });
        }
        metrics
    }
}

/// A model's own widths along x and y.
pub(crate) enum ModelMetrics {
    /// pm and pn, which are one over the widths.
    Roms([ArrayId; 2]),
    /// e1t and e2t, and the lengths e2u and e1v of the faces after each cell.
    Nemo([ArrayId; 2], Option<[ArrayId; 2]>),
}

impl ModelMetrics {
    pub(crate) fn find(companions: Companions, flow: &Components) -> Option<Self> {
        let nemo = companions
            .find(["e1t", "e2t"])
            .map(|it| Self::Nemo(it, companions.find(["e2u", "e1v"])));
        companions.find(["pm", "pn"]).map(Self::Roms).or(nemo).filter(|_| flow.points.len() > 1)
    }

    pub(super) fn read(
        &self,
        (companions, flow): (Companions, &Components),
        third: Option<Vec<f64>>,
        notes: &mut Notes,
    ) -> Result<Metrics> {
        let (&(Self::Roms(pair) | Self::Nemo(pair, _)), cells) =
            (self, flow.points.iter().product());
        let power = if matches!(self, Self::Roms(_)) { -1 } else { 1 };
        let in_metres = |array| in_metres(companions, flow, array, power);
        let widths = [in_metres(pair[0])?, in_metres(pair[1])?];
        let [x, y] = pair.map(|it| shown(&companions.file.variable(it).name));
        notes.note(format!("the cells have the sizes that {x} and {y} give"));
        let mut metrics = Metrics::of_boxes(cells, widths.iter().cloned().chain(third).collect());
        let Self::Nemo(_, Some(faces)) = self else { return Ok(metrics) };
        for (axis, &array) in faces.iter().enumerate() {
            let (lengths, own, stride) =
                (in_metres(array)?, &widths[1 - axis], [1, flow.points[0]][axis]);
            let is_first = |cell: usize| cell / stride % flow.points[axis] == 0;
            for side in 0..2 {
                // The file's face after a cell is the one before it where the axis is read from its far end.
                let is_own = (side == 1) != flow.first().is_reversed[axis];
                metrics.scale_faces(axis, side, |cell| match cell % own.len() {
                    cell if is_own => lengths[cell] / own[cell],
                    cell if side == 0 && !is_first(cell) => lengths[cell - stride] / own[cell],
                    _ => 1.0,
                });
            }
        }
        Ok(metrics)
    }
}

/// Lengths, from an array that has them to this power. Without units they are in metres.
pub(super) fn in_metres(
    companions: Companions,
    flow: &Components,
    array: ArrayId,
    power: i32,
) -> Result<Vec<f64>> {
    let variable = companions.file.variable(array);
    let size = match (&variable.measure.units, variable.measure.unit()) {
        (None, _) => 1.0,
        (_, Some(unit)) if unit.is(power, 0) => unit.size(),
        (Some(units), _) => {
            let reason = format!(
                "its {} is in '{}', which does not give a length; mend its units",
                shown(&variable.name),
                shown(units)
            );
            return Err(Error::file(flow.path(), reason));
        }
    };
    Ok(companions.read(array, flow)?.into_iter().map(|it| (it * size).powi(power)).collect())
}

/// The widths that longitudes and latitudes give a curvilinear grid. A projection that has its own `spacings` keeps
/// them where they are true to 1%, or so fine that rounded degrees would blur them.
pub(super) fn widths_on_the_map(
    grid: &Curvilinear,
    is_blank: &[bool],
    spacings: Option<[f64; 2]>,
) -> Option<[Vec<f64>; 2]> {
    let widths = [0, 1].map(|axis| grid.widths(axis, is_blank));
    let is_true = |(widths, spacing): (&Vec<f64>, f64)| {
        spacing < 500.0 || widths.iter().all(|it| (it / spacing - 1.0).abs() < 0.01)
    };
    spacings.is_none_or(|it| !widths.iter().zip(it).all(is_true)).then_some(widths)
}
