//! What a caller asks of a file.

use std::ops::Range;

use super::axes::Axis;
use super::measure::Measure;

/// Which part of a file to use, and what the file does not say. The default is all of it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The name of the solution, where the file has several arrays.
    pub variable: Option<String>,
    /// What the solution's axes are, where its coordinates do not tell.
    pub axes: Option<Vec<Axis>>,
    /// Whether the last point of a frame repeats the first, where the values do not tell.
    pub repeated_end: Option<bool>,
    /// Use only this many cases, from the first.
    pub cases: Option<usize>,
    /// Use only these frames.
    pub frames: Option<Range<usize>>,
    /// Use only every so many points.
    pub coarsen: Option<usize>,
    /// Interpolate the frames onto this many points, trigonometrically.
    pub resample: Option<usize>,
    /// The time between frames, in place of the file's. With neither, frames are one step apart.
    pub frame_dt: Option<f64>,
    /// The period, in place of the file's. With neither, it is the scheme's.
    pub period: Option<f64>,
    /// Whether the first and the last point are the two boundaries of a line that is not periodic.
    pub(crate) has_ends: bool,
    /// Whether only a first frame is wanted.
    pub(crate) is_start: bool,
    /// The units that t and x are wanted in, which are a model's.
    pub(crate) measures: [Measure; 2],
}
