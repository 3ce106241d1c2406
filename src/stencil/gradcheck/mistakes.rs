//! The usual mistakes in a gradient, and how each is recognised.

use crate::core::{GradientCheck, GradientMistake, dot};
use crate::stencil::cases::Windows;

pub(crate) fn mistake(
    check: &GradientCheck,
    theirs: &[f64],
    windows: &Windows,
) -> Option<GradientMistake> {
    let width = windows.scheme.width();
    let agrees =
        |candidate: Vec<f64>| check.judge(&candidate).is_ok_and(|agreement| agreement.passed);
    let factor = dot(theirs, &check.autograd) / dot(&check.autograd, &check.autograd);
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-5 * b.abs();
    if agrees(theirs.chunks(width).flat_map(|stencil| stencil.iter().rev()).copied().collect()) {
        Some(GradientMistake::Reversed)
    } else if agrees(theirs.chunks(width).rev().flatten().copied().collect()) {
        Some(GradientMistake::Swapped)
    } else if theirs.iter().zip(&check.autograd).all(close) {
        Some(GradientMistake::Rounded)
    } else if agrees(theirs.iter().map(|value| value / factor).collect()) {
        Some(GradientMistake::Scaled(factor))
    } else {
        check
            .is_within_single_precision(theirs, windows)
            .then_some(GradientMistake::SinglePrecision)
    }
}
