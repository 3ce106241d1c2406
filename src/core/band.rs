//! The wavelengths that matter to a user.

use std::f64::consts::TAU;

use super::error::{Error, Result};
use super::text::Between;

/// Waves of between two numbers of points per wavelength.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band([f64; 2]);

impl Band {
    pub(crate) fn new(ends: [f64; 2]) -> Result<Self> {
        let reason = match ends {
            [shortest, longest] if (2.0..=longest).contains(&shortest) && longest <= 1e4 => {
                return Ok(Self(ends));
            }
            [shortest, longest] if shortest > longest => "is empty; give the shorter wave first",
            [2.0..=1e4, f64::INFINITY] => {
                "is open at its long end, which only a flux's band may be; give the longest wave too"
            }
            _ => "must lie within 2..10000, since no grid holds a wave of under 2 points",
        };
        Err(Error::invalid("points-per-wavelength", Between(ends), reason))
    }

    /// A band that may be open at its long end, as a flux's may.
    pub(crate) fn perhaps_open(ends: [f64; 2]) -> Result<Self> {
        match ends {
            [2.0..=1e4, f64::INFINITY] => Ok(Self(ends)),
            _ => Self::new(ends),
        }
    }

    pub(crate) fn ends(self) -> [f64; 2] {
        self.0
    }

    /// Wavenumbers θ spread evenly across the band, both ends included.
    pub(crate) fn thetas(self) -> impl Iterator<Item = f64> {
        let [most, least] = self.0.map(|points| TAU / points);
        (0..=512).map(move |k| least + (most - least) * f64::from(k) / 512.0)
    }

    /// The modes of a grid that are in the band, with the nearest to each end.
    pub(crate) fn modes(self, points: usize) -> std::ops::RangeInclusive<usize> {
        let [most, least] = self
            .0
            .map(|length| ((points as f64 / length).round() as usize).clamp(1, (points - 1) / 2));
        least..=most
    }

    /// How many points a grid needs for its modes to stand for the band.
    pub(crate) fn least_points(self) -> usize {
        let [shortest, longest] = self.0;
        (64.0 / (1.0 / shortest - 1.0 / longest)).clamp(8.0 * longest, (200.0 * longest).min(1e5))
            as usize
    }
}

/// The error across a band of wavelengths.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BandError {
    /// The shortest and the longest wave, in cells.
    pub points_per_wavelength: [f64; 2],
    /// The largest error for each wavelength travelled, at the worst speed.
    #[serde(rename = "band_error")]
    pub error: f64,
}
