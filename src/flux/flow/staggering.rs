//! From one line of a component, as a file has it, to the speeds at all its faces.

use crate::flux::geometry::Ends;
use crate::settings::Placement;

pub(super) struct Staggering {
    pub placement: Placement,
    pub ends: Ends,
    /// Whether a speed changes sign beyond a wall. Beyond a pole it does not.
    pub mirrors: bool,
    /// Whether the first centre and the last lie on walls, so that a speed changes sign about them.
    pub on_walls: [bool; 2],
    /// Whether to use cubics and slopes. Means and copies give 0 only where all that they read is 0.
    pub is_accurate: bool,
}

impl Staggering {
    /// Sets the faces from the one before the first cell to the one after the last. It reads nothing of a cell
    /// that is not `wet`, and leaves the faces of such cells, and walls, to the caller.
    pub(super) fn faces(&self, values: &[f64], wet: &[bool], faces: &mut [f64]) {
        let count = wet.len();
        let known = match self.placement {
            Placement::Left => 0..values.len(),
            Placement::Right => 1..values.len() + 1,
            Placement::Centre => 1..count + usize::from(self.ends == Ends::Periodic),
        };
        for face in known.clone() {
            faces[face] = match self.placement {
                Placement::Left | Placement::Right => values[face - known.start],
                Placement::Centre => self.between_centres(values, wet, face),
            };
        }
        if self.ends == Ends::Periodic {
            let seam = faces[if known.contains(&count) { count } else { 0 }];
            (faces[0], faces[count]) = (seam, seam);
            return;
        }
        for end in [0, count].into_iter().filter(|end| !known.contains(end)) {
            let inwards = |k: usize, length: usize| if end == 0 { k } else { length - 1 - k };
            let is_smooth = self.is_accurate
                && values.len() > 2
                && (0..count.min(4)).all(|k| wet[inwards(k, count)]);
            let [a, b, c] =
                [0, 1, 2].map(|k| values[inwards(if is_smooth { k } else { 0 }, values.len())]);
            // The lesser of two slopes that agree, so that noise is not made larger.
            let slope = (a - b).clamp((b - c).min(0.0), (b - c).max(0.0));
            faces[end] = a + if self.placement == Placement::Centre { 0.5 * slope } else { slope };
        }
    }

    /// The cubic through four centres, or where one of those is missing the mean of two.
    fn between_centres(&self, values: &[f64], wet: &[bool], face: usize) -> f64 {
        let count = values.len() as isize;
        let at = |place: isize| {
            let (cell, sign) = match self.ends {
                _ if (0..count).contains(&place) => (place, 1.0),
                Ends::Periodic => (place.rem_euclid(count), 1.0),
                Ends::Apart(_) if self.on_walls[usize::from(place > 0)] => {
                    (2 * place.clamp(0, count - 1) - place, -1.0)
                }
                Ends::Apart(are_open) if self.mirrors && !are_open[usize::from(place > 0)] => {
                    (place.clamp(0, count - 1), -1.0)
                }
                Ends::Apart(_) => return None,
            };
            wet[cell as usize].then(|| sign * values[cell as usize])
        };
        match [-2, -1, 0, 1].map(|offset| at(face as isize + offset)) {
            [Some(a), Some(b), Some(c), Some(d)] if self.is_accurate => {
                0.5 * (b + c) + ((b - a) + (c - d)) / 16.0
            }
            [_, Some(b), Some(c), _] => 0.5 * (b + c),
            _ => 0.0,
        }
    }
}
