//! One axis of cells with its two edges, and values between the cells.

use std::f64::consts::PI;

use crate::core::named_enum;

named_enum! {
    /// What a wave meets at one end of an axis.
    pub enum WaveEdge for "edge" {
        /// A free surface, where u = 0, half a cell beyond the outermost value.
        Wall = "wall",
        /// A free surface on the outermost value, which is held at 0.
        Node = "node",
        /// A sponge if there is one, and u = 0 in all cells beyond.
        Open = "open",
        /// The other end of the axis.
        Periodic = "periodic",
    }
}

/// How many cells to each side an interpolation reads, and the shape of its window. Together they keep the error
/// below 0.1% down to 2.5 points a wavelength.
pub(crate) const RADIUS: usize = 12;
pub(crate) const WINDOW: f64 = 7.0;

/// The share of a cell by which a place may be off through rounding, as of coordinates in `f32`.
pub(crate) const PLACE_ROUNDING: f64 = 1e-3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Line {
    pub name: String,
    pub points: usize,
    /// The coordinate of the first cell's outer edge, and its change from cell to cell, which may be negative.
    pub origin: f64,
    pub step: f64,
    pub edges: [WaveEdge; 2],
    /// Which end is the top, should the axis be the vertical one.
    pub top: usize,
}

impl Line {
    /// The kind of free surface that suits the coordinates. Values at h/2, 3h/2, … are the centres of cells, whose
    /// walls lie at round numbers. Any other values are nodes, and the box ends on them.
    pub(crate) fn wall(&self) -> WaveEdge {
        let first_edge = self.origin / self.step;
        if (first_edge - first_edge.round()).abs() < 0.01 { WaveEdge::Wall } else { WaveEdge::Node }
    }

    /// How far each end of the box lies inside the outermost cell, in cells.
    pub(crate) fn insets(&self) -> [f64; 2] {
        self.edges.map(|edge| if edge == WaveEdge::Node { 0.5 } else { 0.0 })
    }

    /// The length of the box in cells, were it to hold so many values.
    pub(crate) fn span(&self, points: usize) -> f64 {
        points as f64 - self.insets().iter().sum::<f64>()
    }

    pub(crate) fn length(&self) -> f64 {
        self.span(self.points) * self.step.abs()
    }

    /// The coordinate at a share of the way from the first end of the box to the last.
    pub(crate) fn at(&self, share: f64) -> f64 {
        self.origin + (self.insets()[0] + share * self.span(self.points)) * self.step
    }

    /// Whether a coordinate lies on a free surface.
    pub(crate) fn is_on_surface(&self, coordinate: f64) -> bool {
        self.edges.iter().zip([0.0, 1.0]).any(|(edge, share)| {
            matches!(edge, WaveEdge::Wall | WaveEdge::Node)
                && ((coordinate - self.at(share)) / self.step).abs() < PLACE_ROUNDING
        })
    }

    pub(crate) fn centres(&self) -> impl Iterator<Item = f64> {
        (0..self.points).map(|k| self.origin + (k as f64 + 0.5) * self.step)
    }

    /// Where a coordinate lies, in cells from the first centre.
    pub(crate) fn index(&self, coordinate: f64) -> f64 {
        (coordinate - self.origin) / self.step - 0.5
    }

    /// The line with more cells at each end.
    pub(crate) fn padded(&self, [before, after]: [usize; 2]) -> Self {
        Self {
            points: before + self.points + after,
            origin: self.origin - before as f64 * self.step,
            ..self.clone()
        }
    }

    /// The cells, in order, and the weights that give the value at a coordinate. They also spread a point source.
    pub(crate) fn weights_at(&self, coordinate: f64) -> Vec<(usize, f64)> {
        let folded = sinc_weights(self.index(coordinate)).filter_map(|(index, weight)| {
            image(self.points, self.edges, index).map(|(cell, sign)| (cell, sign * weight))
        });
        let mut folded: Vec<_> = folded.collect();
        folded.sort_by_key(|it| it.0);
        folded
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|it| it.1).sum()))
            .collect()
    }
}

/// The cell whose value an index has, and with which sign. The value is 0 beyond an open edge and on a free surface.
pub(crate) fn image(points: usize, edges: [WaveEdge; 2], mut index: isize) -> Option<(usize, f64)> {
    let (count, mut sign) = (points as isize, 1.0);
    let ends = [0, count - 1];
    while !(0..count).contains(&index) {
        let end = usize::from(index > 0);
        (index, sign) = match edges[end] {
            WaveEdge::Open => return None,
            WaveEdge::Node if points == 1 => return None,
            WaveEdge::Periodic => (index.rem_euclid(count), sign),
            WaveEdge::Wall => (2 * ends[end] + [-1, 1][end] - index, -sign),
            WaveEdge::Node => (2 * ends[end] - index, -sign),
        };
    }
    let is_held = (0..2).any(|end| edges[end] == WaveEdge::Node && index == ends[end]);
    (!is_held).then_some((index as usize, sign))
}

/// The indices round a place and their weights in a windowed sinc, as in Hicks (2002). A place on an index has only that.
pub(crate) fn sinc_weights(place: f64) -> impl Iterator<Item = (isize, f64)> {
    let (nearest, below, radius) =
        (place.round() as isize, place.floor() as isize, RADIUS as isize);
    let is_on_index = (place - place.round()).abs() < 1e-9;
    let indices = if is_on_index { nearest..=nearest } else { below + 1 - radius..=below + radius };
    indices.map(move |index| {
        let gap = index as f64 - place;
        let window = (WINDOW * ((1.0 - (gap / RADIUS as f64).powi(2)).sqrt() - 1.0)).exp();
        (index, if is_on_index { 1.0 } else { window * (PI * gap).sin() / (PI * gap) })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn standing_waves_are_interpolated_up_to_their_free_surfaces() {
        let line = |points, origin, edge| Line {
            name: "x".into(),
            points,
            origin,
            step: -0.1,
            edges: [edge; 2],
            top: 0,
        };
        for line in [line(30, 3.0, WaveEdge::Wall), line(31, 3.05, WaveEdge::Node)] {
            assert_eq!(line.wall(), line.edges[0]);
            for waves in [1.0, 11.0, 24.0] {
                let wave = |x: f64| (waves * PI * x / 3.0).sin();
                let values: Vec<f64> = line.centres().map(wave).collect();
                for place in [0.0, 0.02, 0.87, 1.55, 2.9] {
                    let found: f64 = line
                        .weights_at(place)
                        .iter()
                        .map(|&(cell, weight)| weight * values[cell])
                        .sum();
                    assert!(
                        (found - wave(place)).abs() < 1e-3,
                        "{waves} waves at {place}: {found}"
                    );
                }
            }
        }
    }
}
