//! The driver: what every call does for any family of models, and what a family supplies to it.

mod family;
mod frames;
mod gradients;
mod labels;
#[cfg(feature = "formats")]
mod netcdf;
mod print;
mod verbs;
mod verdict;

pub(crate) use family::Family;
pub use family::Report;
pub(crate) use frames::{FrameLayout, FrameObserver};
pub use frames::{Frames, Sink};
pub use gradients::Gradients;
pub(crate) use gradients::Subject;
pub use labels::{FrameLabels, FrameVariable};
pub(crate) use print::describe_training;
pub use verbs::Monitor;
pub(crate) use verbs::{Driver, no_models};
pub use verdict::Verdict;
pub(crate) use verdict::{in_words, scheme_name};
