//! How well a scheme treats long waves, read off its weights.

use std::f64::consts::{PI, TAU};

use crate::core::{Band, Growth, bisect, max_norm};
use crate::stencil::scheme::{Scheme, moment};
use crate::stencil::stability::SPEEDS;

/// What Taylor series and the dispersion relation say of a scheme's linear part.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The order in h of the stencils that the equation uses; 0 if they are not consistent.
    pub order: usize,
    /// The highest degree of polynomial for which w is exact; none if Σw is not 0.
    pub exact_degree: Option<usize>,
    /// The speed c of the modified equation, which stencil and integrator together solve for long waves.
    pub effective_speed: f64,
    /// The diffusivity ν of the modified equation, for long waves.
    pub effective_diffusivity: f64,
    /// The shortest wavelength, in cells, down to which the error stays below 1% for each
    /// wavelength travelled, or at speed 0 for each factor e of decay.
    pub points_per_wavelength: Option<f64>,
}

impl Accuracy {
    /// Analyses a scheme's interior stencil. A nonlinear scheme is linearised at its fastest speed.
    pub(crate) fn of(scheme: &Scheme) -> Self {
        let scheme = &scheme.nominal().interior();
        let scales = scheme.step_scales();
        let used = scheme.stencils().zip(&scales).filter(|&(_, &scale)| scale != 0.0);
        let orders = used.map(|((term, stencil), _)| {
            exact_moments(stencil, |degree| f64::from(degree == term.order))
                .saturating_sub(term.order)
        });
        let stencil = scheme.step_weights();
        let wanted = |degree: usize| scales.get(degree.wrapping_sub(1)).copied().unwrap_or(0.0);

        let [effective_speed, effective_diffusivity] = scheme.modified_equation();
        Self {
            order: orders.min().unwrap_or(0),
            exact_degree: exact_moments(&stencil, wanted).checked_sub(1),
            effective_speed,
            effective_diffusivity,
            points_per_wavelength: shortest_wavelength(scheme),
        }
    }
}

/// How many moments in a row, from degree 0, are what they should be.
fn exact_moments(stencil: &[f64], wanted: impl Fn(usize) -> f64) -> usize {
    let is_exact = |&degree: &usize| {
        let (moment, size) = moment(stencil, degree);
        (moment - wanted(degree)).abs() <= 1e-10 * size
    };
    (0..stencil.len() + 2).take_while(is_exact).count()
}

/// |log(ζ/g)| for each wavelength travelled, where ζ is the root nearest to the exact factor g of
/// one step. At speed 0 nothing travels, so it is for each factor e of decay.
fn wave_error(scheme: &Scheme) -> impl Fn(f64) -> f64 {
    let growth = Growth::of(scheme);
    move |theta| {
        let exponent = scheme.exact_exponent(theta);
        let g = exponent.exp();
        let nearest = growth.nearest_root(theta, g);
        let progress = if exponent.im == 0.0 { exponent.re } else { exponent.im / TAU };
        nearest.map_or(f64::NAN, |root| (root / g).ln().norm() / progress.abs())
    }
}

/// The largest [`wave_error`] across a band, and across the scheme's speeds.
pub(crate) fn band_error(scheme: &Scheme, band: Band) -> f64 {
    max_norm(scheme.at_speeds(SPEEDS).iter().flat_map(|at| band.thetas().map(wave_error(at))))
}

fn shortest_wavelength(scheme: &Scheme) -> Option<f64> {
    let error = wave_error(scheme);
    let is_good = |theta| error(theta) <= 0.01;
    // From waves of about 40,000 cells down to those of 2.
    let thetas: Vec<f64> = (0..=1000).rev().map(|k| PI * 0.99f64.powi(k)).collect();
    match thetas.iter().position(|&theta| !is_good(theta)) {
        None => Some(2.0),
        Some(0) => None,
        Some(bad) => Some(TAU / bisect(thetas[bad - 1], thetas[bad], 1e-9, is_good)),
    }
}
