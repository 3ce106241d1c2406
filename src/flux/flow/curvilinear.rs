//! The longitudes and latitudes that a file has apart from its axes, as a curvilinear grid does.

use super::companions::Companions;
use super::components::Components;
use super::model_metrics::ModelMetrics;
use super::sphere::{EARTH, Place};
use crate::core::{Error, Notes, Result, max_norm};
use crate::data::{ArrayId, Axis, Coordinate, Gridded};

/// The names of longitudes and latitudes, with those of the cells' centres first. The first two pairs need no units,
/// and nor do the next two pairs where the axes have no coordinates of their own.
const NAMES: [[&str; 2]; 8] = [
    ["glamt", "gphit"],
    ["lon_rho", "lat_rho"],
    ["longitude", "latitude"],
    ["lon", "lat"],
    ["tlong", "tlat"],
    ["xlong", "xlat"],
    ["geolon", "geolat"],
    ["nav_lon", "nav_lat"],
];

/// The place of each cell of a level.
pub(crate) struct Curvilinear {
    pub lon_lat: [Vec<f64>; 2],
    row: usize,
}

impl Curvilinear {
    /// Reads the longitudes and latitudes. If each varies along one axis alone, they become the flow's coordinates,
    /// and there is no more to return.
    pub(crate) fn read(companions: Companions, flow: &mut Components) -> Result<Option<Self>> {
        let (file, first) = (companions.file, flow.first());
        let is_level =
            first.axes.len() > 1 && first.axes[1].0 == Axis::Y && first.axes[0].0 == Axis::X;
        if !is_level {
            return Ok(None);
        }
        let is_bare = (0..2).all(|axis| first.coordinate(axis).is_none_or(Coordinate::only_counts));
        let in_degrees = |(place, pair): &(usize, [ArrayId; 2])| {
            pair.iter().all(|&it| match &file.variable(it).measure {
                measure if measure.units.is_some() => {
                    measure.unit().is_some_and(|it| it.is_angle())
                }
                _ => *place < 2 || (*place < 4 && is_bare),
            })
        };
        let pairs =
            NAMES.iter().enumerate().filter_map(|(k, &names)| Some((k, companions.find(names)?)));
        for (place, pair) in pairs.filter(in_degrees) {
            let lines = if file.shape(pair[0]).len() == 1 && is_bare {
                let read = |array: ArrayId| (file.variable(array).open)()?.read_all();
                let [lon, lat] = pair.map(|it| read(it).map_err(Error::reading(file.path())));
                [lon?, lat?]
            } else if file.shape(pair[0]).len() > 1 && companions.fits(pair[0], flow) {
                let lon_lat = [companions.read(pair[0], flow)?, companions.read(pair[1], flow)?];
                let mut grid = Self { lon_lat, row: flow.points[0] };
                // NEMO's file of u has the places of u, half a cell after the centres.
                let is_of_u = |&[u, v]: &[ArrayId; 2]| {
                    file.are_in_one_file(u, pair[0]) && !file.are_in_one_file(u, v)
                };
                if place == NAMES.len() - 1
                    && flow.ids.first_chunk().is_some_and(is_of_u)
                    && grid.is_apart_from_v(companions, flow)?
                {
                    grid.shift_back();
                }
                match grid.lines() {
                    Some(lines) if is_bare => lines,
                    _ => return Ok(Some(grid)),
                }
            } else {
                continue;
            };
            for (axis, values) in lines.into_iter().enumerate() {
                let coordinate = file.in_degrees(pair[axis], values);
                if coordinate.values.len().abs_diff(flow.points[axis]) > 1 {
                    let reason = format!(
                        "its {} does not fit the flow's {}; check `axes`",
                        coordinate.name,
                        flow.first().shape()
                    );
                    return Err(Error::file(flow.path(), reason));
                }
                flow.arrays
                    .iter_mut()
                    .for_each(|array| array.adopt(axis, Some(coordinate.clone())));
            }
            break;
        }
        Ok(None)
    }

    /// [Reads](Self::read) the longitudes and latitudes of a field that has its own file.
    pub(crate) fn of_field(
        companions: Companions,
        (id, field): (ArrayId, Gridded),
    ) -> Result<(Gridded, Option<Self>)> {
        let mut alone = Components::of_one(id, field);
        let grid = Self::read(companions, &mut alone)?;
        Ok((alone.arrays.remove(0), grid))
    }

    /// Whether most cells of another grid are at these places. The rest may have fill values as their coordinates.
    pub(crate) fn coincides(&self, other: &Self) -> bool {
        let (count, near) =
            (self.lon_lat[0].len(), 0.75 * self.usual_gap(0).min(self.usual_gap(1)));
        let is_near = |&cell: &usize| self.place(cell).angle_to(other.place(cell)) <= near;
        other.lon_lat[0].len() == count && 2 * (0..count).filter(is_near).count() > count
    }

    /// Whether the file of v has other longitudes than these.
    fn is_apart_from_v(&self, companions: Companions, flow: &Components) -> Result<bool> {
        let file = companions.file;
        let found = file
            .arrays()
            .find(|(array, it)| it.name == "nav_lon" && file.are_in_one_file(*array, flow.ids[1]));
        Ok(found
            .map(|it| companions.read(it.0, flow))
            .transpose()?
            .is_some_and(|it| it != self.lon_lat[0]))
    }

    /// Moves each place half a cell back along x, unless its neighbours' places are fill values.
    fn shift_back(&mut self) {
        let usual = self.usual_gap(0);
        let shifted = |cell: usize| {
            let sides = self.neighbours(cell, 0).into_iter().zip([0.5, -0.5]);
            let mut near = sides.filter_map(|(it, share)| Some((self.place(it?), share)));
            let near = near.find(|it| self.place(cell).angle_to(it.0) < 10.0 * usual);
            let [lon, lat] =
                near.map_or(self.place(cell), |it| self.place(cell).towards(it.0, it.1)).lon_lat();
            [lon + 360.0 * ((self.lon_lat[0][cell] - lon) / 360.0).round(), lat]
        };
        let places: Vec<_> = (0..self.lon_lat[0].len()).map(shifted).collect();
        self.lon_lat = [0, 1].map(|k| places.iter().map(|it| it[k]).collect());
    }

    fn lines(&self) -> Option<[Vec<f64>; 2]> {
        let [lon, lat] = &self.lon_lat;
        let lines = [lon[..self.row].to_vec(), lat.iter().copied().step_by(self.row).collect()];
        let is_on_them = |cell: usize| {
            max_norm([lon[cell] - lines[0][cell % self.row], lat[cell] - lines[1][cell / self.row]])
                < 1e-5
        };
        (0..lon.len()).all(is_on_them).then_some(lines)
    }

    fn place(&self, cell: usize) -> Place {
        Place::new(self.lon_lat[0][cell], self.lon_lat[1][cell])
    }

    fn neighbours(&self, cell: usize, axis: usize) -> [Option<usize>; 2] {
        let rows = self.lon_lat[0].len() / self.row;
        let (stride, index, count) =
            [(1, cell % self.row, self.row), (self.row, cell / self.row, rows)][axis];
        [(index > 0).then(|| cell - stride), (index + 1 < count).then(|| cell + stride)]
    }

    /// The median of the angles between neighbours along an axis.
    fn usual_gap(&self, axis: usize) -> f64 {
        let gap = |cell: usize| {
            Some(self.place(cell).angle_to(self.place(self.neighbours(cell, axis)[1]?)))
        };
        let mut gaps: Vec<f64> =
            (0..self.lon_lat[0].len()).filter_map(gap).filter(|&it| it > 0.0).collect();
        gaps.sort_by(f64::total_cmp);
        gaps.get(gaps.len() / 2).copied().unwrap_or(0.0)
    }

    /// The cells' widths along x and y, or `None` if a map projection's own `spacings` are to be kept. They are kept
    /// if they are true to 1%, or so fine that rounded degrees would blur them.
    pub(super) fn sizes(
        &self,
        is_blank: &[bool],
        spacings: Option<[f64; 2]>,
    ) -> Option<[Vec<f64>; 2]> {
        let widths = [0, 1].map(|axis| self.widths(axis, is_blank));
        let is_true = |(widths, spacing): (&Vec<f64>, f64)| {
            spacing < 500.0 || widths.iter().all(|it| (it / spacing - 1.0).abs() < 0.01)
        };
        spacings.is_none_or(|it| !widths.iter().zip(it).all(is_true)).then_some(widths)
    }

    /// Each cell's width along an axis in metres, from the distances to its neighbours. A cell that `is_blank` may
    /// have a fill value as its place, so a distance to it counts only if it is near the usual distance.
    fn widths(&self, axis: usize, is_blank: &[bool]) -> Vec<f64> {
        let usual = self.usual_gap(axis);
        let width = |cell: usize| {
            let gap = |other: usize| {
                let gap = self.place(cell).angle_to(self.place(other));
                (!(is_blank[cell] || is_blank[other]) || (0.1 * usual..10.0 * usual).contains(&gap))
                    .then_some(gap)
            };
            let gaps: Vec<f64> =
                self.neighbours(cell, axis).into_iter().flatten().filter_map(gap).collect();
            EARTH
                * if gaps.is_empty() { usual } else { gaps.iter().sum::<f64>() / gaps.len() as f64 }
        };
        (0..self.lon_lat[0].len()).map(width).collect()
    }

    /// How many columns lie between the last column and the first, round the earth: 1 if the two are neighbours, and 0
    /// or −1 if the grid overlaps itself.
    pub(super) fn seam(&self) -> Option<isize> {
        let gaps = |first: usize| {
            let [start, before, last] =
                [0, self.row - 2, self.row - 1].map(|k| self.place(first + k));
            let step = before.angle_to(last);
            [before, last].map(|it| it.angle_to(start) / step)
        };
        let rows = (0..self.lon_lat[0].len()).step_by(self.row).map(gaps);
        let is_at = |columns: f64| {
            let fits = |[before, last]: &[f64; 2]| {
                (last - columns.abs()).abs() < 0.3 && (before - columns - 1.0).abs() < 0.5
            };
            2 * rows.clone().filter(fits).count() > rows.len()
        };
        [1, 0, -1].into_iter().find(|&it| self.row > 4 && is_at(it as f64))
    }

    /// Whether the first row and the last lie beside themselves, as at a tripolar fold or round a displaced pole.
    pub(super) fn folds(&self) -> [bool; 2] {
        let (row, cells) = (self.row, self.lon_lat[0].len());
        [0, cells - row].map(|first| {
            let meets_its_row = |&column: &usize| {
                let here = self.place(first + column);
                let [dx, dy] = [0, 1].map(|axis| {
                    let near = self.neighbours(first + column, axis).into_iter().flatten();
                    near.map(|it| here.angle_to(self.place(it))).fold(f64::INFINITY, f64::min)
                });
                // A model may repeat two rows beyond its fold.
                let is_near = |k: usize| {
                    here.angle_to(self.place(first + (column + k) % row)) < dx + 2.5 * dy
                };
                (row / 8 + 2..row - row / 8 - 1).any(is_near)
            };
            let some = (0..row).step_by(row.div_ceil(32));
            2 * some.clone().filter(meets_its_row).count() > some.len()
        })
    }

    /// Sets the flow's `turns`, if its components point east and north and the grid's axes do not.
    pub(crate) fn turn(
        &self,
        companions: Companions,
        flow: &mut Components,
        notes: &mut Notes,
    ) -> Result<()> {
        let heading = |cell: usize, axis: usize| {
            let [before, after] = self
                .neighbours(cell, axis)
                .map(|it| self.place(cell).heading_to(self.place(it.unwrap_or(cell))));
            let [east, north] = [0, 1].map(|k| after[k] - before[k]);
            [east, north].map(|part| part / east.hypot(north))
        };
        let cells = 0..self.lon_lat[0].len();
        let is_mirrored = |&cell: &usize| {
            let ([a, b], [c, d]) = (heading(cell, 0), heading(cell, 1));
            a * d < b * c
        };
        let label = format!("{} {}", flow.first().standard_name, flow.first().name);
        let says_east = |text: &str| ["eastward", "zonal"].iter().any(|it| text.contains(it));
        // Models call their own u zonal too, so free text counts only where the components share their points.
        let are_together = ModelMetrics::find(companions, flow).is_none()
            && flow.arrays.iter().all(|it| it.dimensions == flow.first().dimensions)
            && (flow.first().long_name.contains("eastward")
                || flow.ids.iter().all(|&it| companions.file.are_in_one_file(it, flow.ids[0])));
        let points_east = flow.is_apart()
            && (says_east(&label) || are_together && says_east(&flow.first().long_name));
        let falls = |axis: usize| flow.first().falls(axis) == Some(true);
        let some = cells.clone().step_by(cells.len().div_ceil(1000));
        let is_mirrored = 2 * some.clone().filter(is_mirrored).count() > some.len();
        let refuse = |reason: &str| Err(Error::file(flow.path(), reason));
        if !points_east && is_mirrored != (falls(0) != falls(1)) {
            return refuse(
                "its y lies clockwise from its x on the map, so the direction of v is in doubt; reverse an axis, or give u and v standard names with eastward and northward",
            );
        } else if !points_east {
            notes.note("the components do not say that they point east and north, so they lie along the grid's axes");
            return Ok(());
        }
        let turns: Vec<_> = cells
            .map(|cell| heading(cell, 0))
            .map(|it| if it[0].is_nan() { [1.0, 0.0] } else { it })
            .collect();
        if !is_mirrored
            && !falls(0)
            && !falls(1)
            && turns.iter().all(|it| it[0] > 0.0 && it[1].abs() < 1e-3)
        {
            return Ok(());
        } else if (0..2).any(|axis| flow.shape(axis) != flow.points) {
            return refuse(
                "its components point east and north, and lie on the faces of a grid that does not; give those along the grid's axes, or interpolate them to the centres",
            );
        }
        notes.note("the components point east and north, and are turned onto the grid's axes");
        (flow.turns, flow.is_mirrored) = (turns, is_mirrored);
        Ok(())
    }
}
