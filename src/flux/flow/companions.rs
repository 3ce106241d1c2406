//! The arrays that a flow's files have beside its components: masks, metrics, longitudes and latitudes.

use super::components::Components;
use crate::core::{Error, Notes, Result, join};
use crate::data::{ArrayId, Axis, GridFile};

/// A flow's files, and the `axes` that they are read with.
#[derive(Clone, Copy)]
pub(crate) struct Companions<'a> {
    pub file: &'a GridFile,
    pub axes: Option<&'a [Axis]>,
}

impl Companions<'_> {
    /// The arrays of these names, if the files have them all.
    pub(super) fn find<const N: usize>(self, names: [&str; N]) -> Option<[ArrayId; N]> {
        names.iter().map(|name| self.file.find(name)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// An array's values in the order of the flow's cells: one for each cell, or for each cell of a level.
    pub(super) fn read(self, array: ArrayId, flow: &Components) -> Result<Vec<f64>> {
        let rank = self.file.shape(array).len().min(flow.points.len());
        let roles: Vec<Axis> = flow.first().axes[..rank].iter().map(|it| it.0).collect();
        let axes: Option<Vec<_>> =
            self.axes.map(|all| all.iter().copied().filter(|it| roles.contains(it)).collect());
        let mut grid = self.file.read(array, axes.as_deref(), Some(rank), &mut Notes::silent())?;
        for axis in 0..rank.min(grid.points.len()) {
            let is_opposite = grid.falls(axis).zip(flow.first().falls(axis)).map(|(a, b)| a != b);
            if is_opposite.unwrap_or(flow.first().is_reversed[axis]) {
                grid.reverse(axis);
            }
            if grid.points[axis] == flow.points[axis] + 1 && flow.first().has_dropped[axis] {
                grid.drop_last(axis);
            }
        }
        if rank < flow.points.len().min(2) || grid.points != flow.points[..rank] {
            let reason = format!(
                "its {} has the shape {}, and the flow has ({}) cells; cut both to one region, and `select` the same entries",
                grid.name,
                grid.shape(),
                join(flow.points.iter().rev(), ", ")
            );
            return Err(Error::file(&grid.path, reason));
        }
        grid.roll(flow.first().rolled);
        grid.frame(0)
    }

    /// Whether an array has a value for each cell of a level, or of the flow, in some order of its axes.
    pub(super) fn fits(self, array: ArrayId, flow: &Components) -> bool {
        let count: usize = self.file.shape(array).iter().product();
        let stored = |axis: usize| flow.points[axis] + usize::from(flow.first().has_dropped[axis]);
        let ranks = flow.points.len().min(2)..=flow.points.len();
        ranks.into_iter().any(|rank| count == (0..rank).map(stored).product::<usize>())
    }
}
