//! How well a table carries waves.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::weights::Table;
use crate::core::{Band, max_norm};

/// The error of a wave θ for each wavelength travelled, at one Courant number.
pub(crate) fn flux_wave_error(table: &Table, courant: f64) -> impl Fn(f64) -> f64 {
    let gain = table.gain(courant);
    move |theta| {
        (gain(theta) * Complex64::cis(courant * theta)).ln().norm() * TAU / (courant * theta)
    }
}

/// The largest [`flux_wave_error`] across a band, and across Courant numbers from 0 to 1.
pub(crate) fn flux_band_error(table: &Table, band: Band) -> f64 {
    let courants = (1..32).map(|k| f64::from(k) / 32.0).chain([1e-2]);
    let thetas = || band.thetas().filter(|&theta| theta > 0.0);
    max_norm(courants.flat_map(|courant| thetas().map(flux_wave_error(table, courant))))
}
