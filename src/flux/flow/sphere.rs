//! Places on the earth, as unit vectors.

/// The earth's mean radius in metres.
pub(super) const EARTH: f64 = 6_371_000.0;

#[derive(Clone, Copy)]
pub(super) struct Place([f64; 3]);

impl Place {
    /// From a longitude and a latitude in degrees.
    pub(super) fn new(lon: f64, lat: f64) -> Self {
        let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
            (lon.to_radians().sin_cos(), lat.to_radians().sin_cos());
        Self([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])
    }

    pub(super) fn lon_lat(self) -> [f64; 2] {
        let [x, y, z] = self.0;
        [y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees)
    }

    /// The place that is this share of the way to another, which is near.
    pub(super) fn towards(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2].map(|k| self.0[k] + share * (other.0[k] - self.0[k])))
    }

    /// The angle to another place, in radians.
    pub(super) fn angle_to(self, other: Self) -> f64 {
        let chord = (0..3).map(|k| (self.0[k] - other.0[k]).powi(2)).sum::<f64>().sqrt();
        2.0 * (0.5 * chord).clamp(0.0, 1.0).asin()
    }

    /// The parts to the east and to the north of the great circle to another place, in radians.
    pub(super) fn heading_to(self, other: Self) -> [f64; 2] {
        let ([x, y, z], [a, b, c], lon) = (self.0, other.0, self.0[1].atan2(self.0[0]));
        let east = b * lon.cos() - a * lon.sin();
        let north = c * x.hypot(y) - z * (a * lon.cos() + b * lon.sin());
        match east.hypot(north) {
            0.0 => [0.0, self.angle_to(other)],
            size => [east, north].map(|part| part / size * self.angle_to(other)),
        }
    }
}
