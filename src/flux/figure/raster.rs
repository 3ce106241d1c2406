//! Which cell each pixel of an image shows, in the file's own coordinates.

use crate::core::{Panel, Scale, Shades, drawn_range};
use crate::flux::geometry::{Chart, ChartAxis};

/// The most pixels along an axis of a box.
const BOX_PIXELS: usize = 128;
/// The most pixels along an axis of a map, whose coasts need more.
const MAP_PIXELS: usize = 200;

pub(super) struct Raster {
    sides: [(String, [f64; 2]); 2],
    /// Rows from the bottom. A pixel on land or off the grid has no cell.
    cells: Vec<Vec<Option<usize>>>,
}

fn side(axis: &ChartAxis) -> (String, [f64; 2]) {
    let label =
        axis.units.as_ref().map_or(axis.name.clone(), |units| format!("{} ({units})", axis.name));
    (label, drawn_range(axis.extent().into_iter()))
}

pub(super) fn scale(axis: &ChartAxis) -> Scale {
    let (label, range) = side(axis);
    Scale::linear(&label, range)
}

impl Raster {
    /// The pixels of a level whose cells may be land.
    pub(super) fn of(chart: &Chart, is_land: impl Fn(usize) -> bool) -> Self {
        let ([x, y], row) = ([&chart.axes[0], &chart.axes[1]], chart.domain.lines[0].points);
        if let Some(places) = chart.places() {
            return Self::curvilinear(places, row, is_land);
        }
        let most = if chart.is_map { MAP_PIXELS } else { BOX_PIXELS };
        let [columns, rows] = [x, y].map(|axis| {
            let count =
                if chart.is_uneven && !chart.is_map { most } else { axis.centres.len().min(most) };
            let [low, high] = side(axis).1;
            let nearest = |pixel: usize| {
                let place = low + (high - low) * (pixel as f64 + 0.5) / count as f64;
                (0..axis.centres.len()).min_by_key(|&k| (axis.centres[k] - place).abs().to_bits())
            };
            (0..count).filter_map(nearest).collect::<Vec<_>>()
        });
        let cells = rows.iter().map(|j| columns.iter().map(|i| Some(j * row + i)).collect());
        Self { sides: [x, y].map(side), cells: cells.collect() }
    }

    /// Each wet cell paints the pixels round its place to which it is the nearest, as far as its neighbours reach.
    fn curvilinear(
        [lon, lat]: &[Vec<f64>; 2],
        row: usize,
        is_land: impl Fn(usize) -> bool,
    ) -> Self {
        let (count, wet) = (MAP_PIXELS, (0..lon.len()).filter(|&cell| !is_land(cell)));
        // Of the two usual ranges of longitudes, take the one that does not cut the grid.
        let ranges = [-180.0, 0.0].map(|west: f64| {
            (west, drawn_range(wet.clone().map(|cell| (lon[cell] - west).rem_euclid(360.0) + west)))
        });
        let (west, across) = ranges
            [usize::from(ranges[1].1[1] - ranges[1].1[0] < ranges[0].1[1] - ranges[0].1[0] - 1.0)];
        let up = drawn_range(wet.clone().map(|cell| lat[cell]));
        let pixel = |cell: usize| {
            let place = [((lon[cell] - west).rem_euclid(360.0) + west, across), (lat[cell], up)];
            place.map(|(value, [low, high])| (value - low) / (high - low) * count as f64 - 0.5)
        };
        let mut nearest = vec![vec![(f64::INFINITY, None); count]; count];
        for cell in wet.clone() {
            let own = pixel(cell);
            let [along, above] = [
                (1, cell % row > 0, cell % row + 1 < row),
                (row, cell >= row, cell + row < lon.len()),
            ]
            .map(|(stride, has_last, has_next)| {
                let near = [has_last.then(|| cell - stride), has_next.then(|| cell + stride)];
                let steps =
                    near.into_iter().flatten().map(|it| [0, 1].map(|k| pixel(it)[k] - own[k]));
                steps.min_by_key(|it| it[0].hypot(it[1]).to_bits()).unwrap_or_default()
            });
            let reach = [0, 1].map(|k| 0.55 * (along[k].abs() + above[k].abs()));
            let span = |k: usize| {
                (own[k] - reach[k]).ceil() as usize..((own[k] + reach[k] + 1.0) as usize).min(count)
            };
            for (j, i) in span(1).flat_map(|j| span(0).map(move |i| (j, i))) {
                let ([dx, dy], area) = (
                    [i as f64 - own[0], j as f64 - own[1]],
                    along[0] * above[1] - along[1] * above[0],
                );
                let in_cells = [dx * above[1] - dy * above[0], dy * along[0] - dx * along[1]]
                    .map(|it| (it / area).abs());
                let distance = in_cells[0].max(in_cells[1]);
                if distance < nearest[j][i].0.min(0.55) {
                    nearest[j][i] = (distance, Some(cell));
                }
            }
        }
        let cells = nearest.into_iter().map(|row| row.into_iter().map(|it| it.1).collect());
        Self {
            sides: [("longitude".into(), across), ("latitude".into(), up)],
            cells: cells.collect(),
        }
    }

    pub(super) fn panel(&self, title: &str, value: impl Fn(usize) -> f64, shades: Shades) -> Panel {
        let rows =
            self.cells.iter().map(|row| row.iter().map(|it| it.map_or(f64::NAN, &value)).collect());
        Panel::image(
            title,
            self.sides.each_ref().map(|it| Scale::linear(&it.0, it.1)),
            rows.collect(),
            shades,
        )
    }
}
