//! The driver: what every call does for any family of models, and what a family supplies to it.

mod frames;
mod gradients;
#[cfg(feature = "cli")]
mod print;
mod verdict;

#[cfg(feature = "cli")]
pub use frames::Frames;
pub(crate) use frames::{FrameLayout, Sink};
pub(crate) use gradients::{Judgement, serialize_check, weak_check};
#[cfg(feature = "cli")]
pub(crate) use print::{flux_gradients, print_gradients};
pub use verdict::Verdict;
