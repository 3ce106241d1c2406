//! Where cases come from.

use super::{Generated, Recording};
use crate::problem::Grid;

/// The cases that a loss sums over. A case is one trajectory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cases {
    /// Random initial data, evolved exactly.
    Generated(Generated),
    /// Trajectories from a file or an array. Every run of enough consecutive frames counts.
    Recorded(Recording),
}

impl Cases {
    /// The least and the greatest value that the cases have on a grid.
    pub(crate) fn extremes(&self, grid: &Grid) -> [f64; 2] {
        match self {
            Self::Generated(generated) => generated.extremes(grid),
            Self::Recorded(recording) => recording.survey().extremes(),
        }
    }
}

impl Default for Cases {
    fn default() -> Self {
        Self::Generated(Generated::default())
    }
}

impl From<Generated> for Cases {
    fn from(generated: Generated) -> Self {
        Self::Generated(generated)
    }
}

impl From<Recording> for Cases {
    fn from(recording: Recording) -> Self {
        Self::Recorded(recording)
    }
}
