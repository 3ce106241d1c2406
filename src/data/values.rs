//! Refuses values that nothing can be learned from.

use super::formats::is_missing;
use crate::core::Short;

/// Squares of anything larger, summed over a file, could overflow.
pub(super) const LARGEST: f64 = 1e100;

/// What is wrong with consecutive frames of a case, each of which has every `step`th of the file's
/// points. The frames that are used begin at `start`, and the frames in `values` at `first`.
pub(super) fn fault(
    values: &[f64],
    [points, step]: [usize; 2],
    case: usize,
    [start, first]: [usize; 2],
) -> Option<String> {
    let at = values.iter().position(|value| value.is_nan() || value.abs() > LARGEST)?;
    let frame = first + at / points;
    let place =
        format!("at case {case}, frame {frame}, point {} (counting from 0)", at % points * step);
    let is_blank = values[at / points * points..][..points].iter().all(|value| value.is_nan());
    let is_gap = is_missing(values[at]);
    Some(if is_gap && is_blank && frame > start {
        format!(
            "its values are missing from frame {frame} of case {case} (counting from 0), as if the run was cut short; use `frames = {start}..{frame}`"
        )
    } else if is_gap {
        format!(
            "a value is missing {place}: the file marks it as fill, or it was never written; mend it, or leave it out with `frames` or `cases`"
        )
    } else {
        format!(
            "it holds {} {place}; values must be finite and below 1e100, so mend it, or leave it out with `frames` or `cases`",
            Short(values[at])
        )
    })
}
