//! The usual mistakes in a gradient, and how each is recognised.

use crate::core::gradient_check::GradientCheck;
use crate::core::numeric::dot;
use crate::stencil::cases::Windows;

/// A usual mistake in a hand-written gradient.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum GradientMistake {
    /// Each stencil runs from m to −m.
    Reversed,
    /// w2 comes before w1.
    Swapped,
    /// It agrees to five digits or more, as if it had been rounded.
    Rounded,
    /// It differs by no more than computing in single precision would make it.
    SinglePrecision,
    /// It is this multiple of ours.
    Scaled(f64),
}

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
