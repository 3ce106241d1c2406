//! Trajectories to learn from: generated, or read from a file.

mod array;
mod band;
mod generated;
mod modal;
mod noise;
mod npy;
mod recording;
mod survey;
mod windows;

pub(crate) use band::Band;
pub use generated::Generated;
pub(crate) use modal::Modal;
pub(crate) use noise::NoiseFloor;
pub(crate) use npy::{npy_header, read_npy};
pub use recording::{ReadOptions, Recording};
pub(crate) use windows::{Window, Windows};

/// The cases that a loss sums over. A case is one trajectory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cases {
    /// Random initial data, evolved exactly.
    Generated(Generated),
    /// Trajectories from a file. Every run of enough consecutive frames counts.
    Recorded(Recording),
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
