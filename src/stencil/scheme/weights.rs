//! ω, which is each term's stencil in turn: how it is put together, and what it must satisfy.

use crate::core::{Error, Result, Short, finite, join, limits, within};
use crate::stencil::problem::Equation;

/// ω from a stencil for each of the equation's terms.
pub(crate) fn joined(equation: &Equation, stencils: &[impl AsRef<[f64]>]) -> Result<Vec<f64>> {
    let terms = equation.terms();
    if stencils.len() != terms.len() {
        let reason = format!(
            "where the equation needs {}",
            join(
                terms.iter().map(|term| term.stencil),
                if terms.len() > 2 { ", " } else { " and " }
            )
        );
        return Err(Error::invalid("stencils", format!("has {},", stencils.len()), reason));
    }
    let (width, mut weights) = (stencils[0].as_ref().len(), Vec::new());
    for (term, stencil) in terms.iter().zip(stencils.iter().map(AsRef::as_ref)) {
        if stencil.len() != width {
            let first = terms[0].stencil;
            let reason = format!("weights, but {first} has {width}; pad the shorter with zeros");
            return Err(Error::invalid(term.stencil, format!("has {}", stencil.len()), reason));
        }
        weights.extend(stencil);
    }
    Ok(weights)
}

/// Σ_term scale · stencil.
pub(crate) fn combine(scales: &[f64], weights: &[f64]) -> Vec<f64> {
    let width = weights.len() / scales.len();
    let at = |j: usize| {
        scales.iter().enumerate().map(|(term, scale)| scale * weights[term * width + j]).sum()
    };
    (0..width).map(at).collect()
}

/// Sets a stencil's centre to what makes its sum 0.
pub(crate) fn zero_the_sum(stencil: &mut [f64]) {
    let width = stencil.len();
    stencil[width / 2] =
        0.0 - (0..width / 2).map(|j| stencil[j] + stencil[width - 1 - j]).sum::<f64>();
}

pub(crate) fn check_width(width: usize, points: usize) -> Result<()> {
    within("width", width, 3, limits::WIDTH)?;
    if width.is_multiple_of(2) {
        let reason =
            format!("is even, so the stencil has no centre; use {} or {}", width - 1, width + 1);
        return Err(Error::invalid("width", width, reason));
    }
    if width > points {
        let reason = format!(
            "is more than the grid's {points} points; use a narrower stencil or more points"
        );
        return Err(Error::invalid("width", width, reason));
    }
    Ok(())
}

pub(crate) fn check_finite(equation: &Equation, weights: &[f64]) -> Result<()> {
    let terms = equation.terms();
    terms.iter().zip(weights.chunks(weights.len() / terms.len())).try_for_each(|(term, stencil)| {
        stencil.iter().try_for_each(|&weight| finite(term.stencil, weight).map(drop))
    })
}

/// Refuses units in which c/h and ν/h², or their squares, leave the range of `f64`. The error names
/// the setting that gave the spacing.
pub(crate) fn check_scales(
    equation: &Equation,
    spacing: f64,
    (setting, value): (&'static str, f64),
) -> Result<()> {
    let linear: f64 = equation.scales(spacing).iter().map(|scale| scale.abs()).sum();
    let size = linear + (equation.nonlinearity() / spacing).abs();
    if (1e-100..1e100).contains(&size) && (1e-100..1e100).contains(&spacing) {
        return Ok(());
    }
    let reason = format!(
        "gives h = {} and a sum of {} for |c|/h, ν/h² and the like, which must lie between 1e-100 and 1e100; use other units",
        Short(spacing),
        Short(size)
    );
    Err(Error::invalid(setting, Short(value), reason))
}
