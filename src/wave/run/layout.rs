//! Where the cells of a box lie in memory. Each axis has a halo, and each row starts on a line of the cache.

use std::ops::{Deref, DerefMut};

use crate::core::Real;
use crate::wave::grid::{Line, image};

/// The values that the widest register holds. It is more than any pass reaches.
pub(super) const PACK: usize = 16;

/// A cell of a halo: its index along an axis, the cell whose value it has, and the sign.
pub(super) type Image<T> = (isize, usize, T);

/// Fills the halo of the row that starts at `first`. That is cheap only while the row is in the cache.
#[inline(always)]
pub(super) fn reflect_row<T: Real>(values: &mut [T], first: usize, images: &[Image<T>]) {
    for &(index, cell, sign) in images {
        values[first.wrapping_add_signed(index)] = sign * values[first + cell];
    }
}

pub(super) struct Layout {
    pub lines: Vec<Line>,
    /// The cells along x, y and z, with 1 for an axis that is not there.
    pub points: [usize; 3],
    /// From one cell to the next along each axis, and then the length of the whole.
    pub strides: [usize; 4],
    /// The cells before the first along each axis.
    leads: [usize; 3],
}

impl Layout {
    pub(super) fn new(lines: Vec<Line>, halo: usize) -> Self {
        let points = [0, 1, 2].map(|axis| lines.get(axis).map_or(1, |it| it.points));
        let leads =
            [PACK, halo * usize::from(lines.len() > 1), halo * usize::from(lines.len() > 2)];
        // An odd number of packs keeps neighbouring rows and planes out of the same sets of the cache.
        let odd = |length: usize| (length.div_ceil(PACK) | 1) * PACK;
        let row = odd(PACK + points[0] + halo);
        let plane = odd(row * (points[1] + 2 * leads[1]));
        Self { strides: [1, row, plane, plane * (points[2] + 2 * leads[2])], lines, points, leads }
    }

    /// Where the first cell of a row lies.
    pub(super) fn row(&self, y: usize, z: usize) -> usize {
        PACK + (y + self.leads[1]) * self.strides[1] + (z + self.leads[2]) * self.strides[2]
    }

    /// The y and the z of each row, with y fastest.
    pub(super) fn rows(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [_, ny, nz] = self.points;
        (0..nz).flat_map(move |z| (0..ny).map(move |y| [y, z]))
    }

    /// For each axis, the cells of its halo out to `reach` that are images of others.
    pub(super) fn images<T: Real>(&self, reach: usize) -> Vec<Vec<Image<T>>> {
        let of_line = |line: &Line| {
            let beyond = (1..=reach as isize).flat_map(|k| [-k, line.points as isize - 1 + k]);
            beyond
                .filter_map(|index| {
                    image(line.points, line.edges, index)
                        .map(|(cell, sign)| (index, cell, T::of(sign)))
                })
                .collect()
        };
        self.lines.iter().map(of_line).collect()
    }

    /// Fills the halos along y and z. A cross reads no corners.
    pub(super) fn reflect_across<T: Real>(&self, values: &mut [T], images: &[Vec<Image<T>>]) {
        for (axis, images) in images.iter().enumerate().skip(1) {
            let (stride, length) = (self.strides[axis], self.points[0]);
            for other in 0..self.points[3 - axis] {
                let first = if axis == 1 { self.row(0, other) } else { self.row(other, 0) };
                for &(index, cell, sign) in images {
                    let starts =
                        [first.wrapping_add_signed(index * stride as isize), first + cell * stride];
                    let [to, from] = values
                        .get_disjoint_mut(starts.map(|it| it..it + length))
                        .expect("a halo is not its source");
                    to.iter_mut().zip(from).for_each(|(to, from)| *to = sign * *from);
                }
            }
        }
    }
}

/// Zeros, of which the first starts a line of the cache.
pub(super) struct Aligned<T> {
    memory: Vec<T>,
    start: usize,
}

impl<T: Real> Aligned<T> {
    pub(super) fn zeros(length: usize) -> Self {
        let memory = vec![T::zero(); length + PACK];
        Self { start: memory.as_ptr().align_offset(64).min(PACK), memory }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.memory[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.memory[self.start..]
    }
}
