//! The cells between meridians and parallels.

use super::metrics::{Metrics, widths_between};
use super::sphere::EARTH;

/// The edges of the cells, in degrees.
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

    /// The degrees of longitude from the first edge to the last.
    pub(super) fn span(&self) -> f64 {
        (self.lon[self.lon.len() - 1] - self.lon[0]).abs()
    }

    /// How many cells of the mean width the grid lacks to go round.
    fn missing_cells(&self) -> f64 {
        (360.0 - self.span()) * (self.lon.len() - 1) as f64 / self.span()
    }

    pub(super) fn goes_round(&self) -> bool {
        self.missing_cells().abs() < 0.3
    }

    /// Whether one more cell would take the grid round.
    pub(super) fn lacks_its_last_meridian(&self) -> bool {
        (self.missing_cells() - 1.0).abs() < 0.3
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

    /// Each row's width over the width at 60°, or over the widest row's if all lie nearer the pole. It is at most 1.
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
