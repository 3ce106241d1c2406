//! From a component as a file has it to the speeds at the faces.

use crate::flux::geometry::{Domain, Line};
use crate::settings::Placement;

/// A component at the faces.
pub(super) struct Staggered {
    /// The speed at each face, in cells a unit of time.
    pub speeds: Vec<f64>,
    /// The largest speed that was dropped at a wall, or by which two ends that are joined differ.
    pub leak: f64,
}

/// A component that is one longer along its axis has both end faces, whatever the `placement`.
pub(super) fn stagger(
    domain: &Domain,
    axis: usize,
    values: &[f64],
    placement: Placement,
) -> Staggered {
    let (line, stride) = (domain.lines[axis], domain.stride(axis));
    let (points, length) = (line.points, values.len() / (domain.cells() / line.points));
    let (mut speeds, mut leak) = (vec![0.0; domain.cells()], 0f64);
    for first in domain.starts(axis) {
        let start = first / (stride * points) * stride * length + first % stride;
        let stored = |k: usize| values[start + k * stride] / line.spacing();
        let face = |k: usize| match placement {
            _ if length > points => stored(k + 1),
            Placement::Right => stored(k),
            Placement::Left => stored((k + 1) % points),
            Placement::Centre => between_centres(line, k, stored),
        };
        (0..points).for_each(|k| speeds[first + k * stride] = face(k));
        let last = &mut speeds[first + (points - 1) * stride];
        let ends = match (length > points, line.has_walls, placement) {
            (true, true, _) => [stored(0), *last],
            (true, false, _) => [stored(0) - *last, 0.0],
            (false, true, Placement::Centre) => {
                [[0, 1], [points - 1, points - 2]].map(|[a, b]| 1.5 * stored(a) - 0.5 * stored(b))
            }
            (false, true, _) => [*last, 0.0],
            (false, false, _) => [0.0; 2],
        };
        leak = ends.iter().fold(leak, |most, end| most.max(end.abs()));
        if line.has_walls {
            *last = 0.0;
        }
    }
    Staggered { speeds, leak }
}

/// The cubic through four centres, at the face after cell k. Beyond a wall the speed changes sign.
fn between_centres(line: Line, k: usize, stored: impl Fn(usize) -> f64) -> f64 {
    let [a, b, c, d] = [-1, 0, 1, 2].map(|offset| {
        let place = k as isize + offset;
        let is_mirrored = line.has_walls && line.cell(place) as isize != place;
        if is_mirrored { -stored(line.cell(place)) } else { stored(line.cell(place)) }
    });
    0.5 * (b + c) + ((b - a) + (c - d)) / 16.0
}
