//! Trajectories to learn from: generated, or read from a file.

mod axes;
mod band;
mod coordinate;
mod fit;
mod formats;
mod generated;
mod layout;
mod modal;
mod noise;
mod recording;
mod selection;
mod survey;
mod variables;
mod windows;

pub use axes::Axis;
pub(crate) use band::Band;
pub(crate) use fit::warn_of_other_equation;
pub(crate) use formats::{decode_text, npy_header, parse_number, read_npy};
pub use generated::Generated;
pub(crate) use generated::uniform;
pub(crate) use modal::Modal;
pub(crate) use noise::NoiseFloor;
pub use recording::Recording;
pub use selection::ReadOptions;
pub(crate) use windows::{Window, Windows};

use crate::problem::Grid;

/// The cases that a loss sums over. A case is one trajectory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cases {
    /// Random initial data, evolved exactly.
    Generated(Generated),
    /// Trajectories from a file. Every run of enough consecutive frames counts.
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
