//! Rolls longitudes round, where a file's first column is not the one that a run needs.

use super::components::Components;
use crate::data::{Coordinate, Gridded};

impl Components {
    /// Rolls a flow that goes round the earth so that it starts where the field does. If instead the file's first and
    /// last columns cut a region in two, rolls both the field and the flow so that the region is whole, and returns
    /// by how many columns.
    pub(crate) fn roll_longitudes(&mut self, field: Option<&mut Gridded>) -> usize {
        let count = self.points[0];
        let is_whole = |it: &Gridded| {
            it.points[0] == count && it.coordinate(0).is_none_or(|it| it.values.len() == count)
        };
        if !self.arrays.iter().chain(field.as_deref()).all(is_whole) || !self.is_apart() {
            return 0;
        }
        let in_degrees = |it: &Coordinate| it.is_in_degrees().then(|| it.values.clone());
        let Some(own) = self.cell_coordinate(0, None).and_then(in_degrees) else { return 0 };
        let mut gaps: Vec<_> = own.windows(2).map(|it| (it[1] - it[0]).abs()).zip(1..).collect();
        gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
        let [(widest, columns), (next, _), ..] = gaps[..] else { return 0 };
        let seam = 360.0 - (own[count - 1] - own[0]).abs();
        if !(0.0..1.5 * next).contains(&seam) {
            return 0;
        } else if widest > 3.0 * next {
            self.arrays.iter_mut().chain(field).for_each(|array| array.roll(columns));
            return columns;
        }
        if let Some(first) = field.and_then(|it| in_degrees(it.coordinate(0)?)).map(|it| it[0]) {
            let gap =
                |k: &usize| ((own[*k] - first + 180.0).rem_euclid(360.0) - 180.0).abs().to_bits();
            if let Some(columns @ 1..) = (0..count).min_by_key(gap) {
                self.arrays.iter_mut().for_each(|array| array.roll(columns));
            }
        }
        0
    }
}
