//! Where cases come from.

use super::generated::Generated;
use super::recording::Recording;
use crate::core::Result;
use crate::stencil::scheme::Scheme;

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
    pub(crate) fn recording(&self) -> Option<&Recording> {
        if let Self::Recorded(recording) = self { Some(recording) } else { None }
    }

    /// The least and the greatest value that the cases have for a scheme.
    pub(crate) fn extremes(&self, scheme: &Scheme) -> Result<[f64; 2]> {
        match self {
            Self::Generated(generated) => generated.extremes(scheme),
            Self::Recorded(recording) => Ok(recording.survey().extremes()),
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
