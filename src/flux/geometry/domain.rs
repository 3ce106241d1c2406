//! A box of cells in one to three dimensions.

use crate::core::{Error, Result, Short, join, limits, positive};

/// The cells along one axis. Face i lies between the cells i and i + 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    pub points: usize,
    pub period: f64,
    /// Whether the line's boundaries are walls, beyond which all is mirrored. Otherwise the line is periodic.
    pub has_walls: bool,
}

impl Line {
    pub(crate) fn spacing(self) -> f64 {
        self.period / self.points as f64
    }

    /// The number of cells after which the line repeats.
    pub(crate) fn cycle(self) -> usize {
        if self.has_walls { 2 * self.points } else { self.points }
    }

    /// A place within the cycle. A halo is short, so this is quicker than a division.
    #[inline(always)]
    fn wrapped(self, mut place: isize) -> usize {
        let cycle = self.cycle() as isize;
        while !(0..cycle).contains(&place) {
            place -= cycle * place.signum();
        }
        place as usize
    }

    /// The stored cell that has the value of any cell.
    #[inline(always)]
    pub(crate) fn cell(self, place: isize) -> usize {
        if (0..self.points as isize).contains(&place) {
            return place as usize;
        }
        let place = self.wrapped(place);
        if place < self.points { place } else { self.cycle() - 1 - place }
    }

    /// The stored face that has the speed at any face, and the sign to give it. The last stored face is both walls.
    #[inline(always)]
    pub(crate) fn face(self, place: isize) -> (usize, f64) {
        if (0..self.points as isize).contains(&place) {
            return (place as usize, 1.0);
        }
        match self.wrapped(place) {
            place if place < self.points => (place, 1.0),
            place if place + 1 == self.cycle() => (self.points - 1, 1.0),
            place => (self.cycle() - 2 - place, -1.0),
        }
    }
}

/// A line for each axis, x first. In an array of its cells, x varies fastest.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Domain {
    pub lines: Vec<Line>,
}

impl Domain {
    pub(crate) fn new(lines: Vec<Line>) -> Result<Self> {
        let domain = Self { lines };
        if domain.lines.iter().any(|line| line.points < 2) {
            let reason = "has an axis of under 2 cells; use at least 2";
            return Err(Error::invalid("points", domain.size(), reason));
        }
        limits::CELLS.check(domain.lines.iter().map(|line| line.points as f64).product())?;
        for line in &domain.lines {
            if domain.dimensions() > 1 && line.points > limits::LINE {
                let reason = format!("has an axis above the limit of {} cells", limits::LINE);
                return Err(Error::invalid("points", domain.size(), reason));
            }
            if !(1e-100..1e100).contains(&positive("period", line.period)?) {
                let reason = "is outside 1e-100 to 1e100; use other units";
                return Err(Error::invalid("period", Short(line.period), reason));
            }
        }
        Ok(domain)
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn cells(&self) -> usize {
        self.stride(self.dimensions())
    }

    /// The volume of a typical cell in the problem's own units, which a run counts as 1.
    pub(crate) fn cell_volume(&self) -> f64 {
        self.lines.iter().map(|line| line.spacing()).product()
    }

    /// What leaves each cell that `is_wet`, given the volumes through the faces after each cell. The others have 0.
    pub(crate) fn outflows(&self, faces: &[Vec<f64>], is_wet: impl Fn(usize) -> bool) -> Vec<f64> {
        let mut sums = vec![0.0; self.cells()];
        for (axis, volumes) in faces.iter().enumerate() {
            self.for_each_pair(axis, |cell, last| {
                if is_wet(cell) {
                    sums[cell] += volumes[cell] - volumes[last];
                }
            });
        }
        sums
    }

    /// How far apart in an array the neighbours along an axis are.
    pub(crate) fn stride(&self, axis: usize) -> usize {
        self.lines[..axis].iter().map(|line| line.points).product()
    }

    pub(crate) fn points(&self) -> Vec<usize> {
        self.lines.iter().map(|line| line.points).collect()
    }

    /// The points as a setting spells them, such as 128x64.
    pub(crate) fn size(&self) -> String {
        join(self.points(), "x")
    }

    /// The first cell of each line along an axis.
    pub(crate) fn starts(&self, axis: usize) -> impl Iterator<Item = usize> + use<> {
        let (stride, block) = (self.stride(axis), self.stride(axis + 1));
        (0..self.cells()).step_by(block).flat_map(move |first| first..first + stride)
    }

    /// Visits each cell with the one before it along an axis, which for the first is the last.
    pub(crate) fn for_each_pair(&self, axis: usize, mut visit: impl FnMut(usize, usize)) {
        let (stride, block) = (self.stride(axis), self.stride(axis + 1));
        for first in (0..self.cells()).step_by(block) {
            (first..first + stride).for_each(|cell| visit(cell, cell + block - stride));
            (first + stride..first + block).for_each(|cell| visit(cell, cell - stride));
        }
    }

    /// A cell's place along an axis.
    pub(crate) fn index(&self, cell: usize, axis: usize) -> usize {
        cell / self.stride(axis) % self.lines[axis].points
    }

    /// A cell's centre, with each side of the box as 1. An axis that the box lacks has ½.
    pub(crate) fn centre(&self, mut cell: usize) -> [f64; 3] {
        let mut place = [0.5; 3];
        for (place, line) in place.iter_mut().zip(&self.lines) {
            *place = ((cell % line.points) as f64 + 0.5) / line.points as f64;
            cell /= line.points;
        }
        place
    }
}
