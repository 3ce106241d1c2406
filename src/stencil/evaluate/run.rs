//! What a run on the grid came to.

use super::climate::Climate;

/// The length of a run, and its errors. The errors are NaN where there was no truth.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The number of the last frame, so that the run ends at steps · dt.
    pub steps: u64,
    /// The time that was asked for.
    pub until: f64,
    /// The time of the last frame.
    pub time: f64,
    /// The time up to which there was a truth to compare with.
    pub measured_until: Option<f64>,
    /// How many true frames the run started from.
    pub start_frames: usize,
    /// The largest error at any point of any frame.
    pub max_error: f64,
    /// The largest error in the last frame.
    pub final_error: f64,
    /// ‖error‖₂/‖truth‖₂, averaged over the frames and cases. With boundaries, each norm is over all of them at once.
    pub nrmse: f64,
    /// Whether the solution grew to a hundred times what its start, its boundary data and the equation explain.
    pub diverged: bool,
    /// With higher terms or a split nonlinear term, the bounds and the spectrum of all the run's frames.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub climate: Option<Climate>,
    /// The error at each frame of a reference that was predicted.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub frames: Vec<FrameError>,
}

/// The error at one frame of a reference.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FrameError {
    /// The frame's time, from the first frame that was used.
    pub time: f64,
    /// The largest error in any case.
    pub max_error: f64,
    /// ‖error‖₂/‖truth‖₂, averaged over the cases.
    pub nrmse: f64,
}
