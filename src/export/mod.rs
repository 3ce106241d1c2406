//! Schemes, cases and runs in forms that other programs read.

mod case;
mod dumped;
mod ends;
mod flux;
mod format;
mod frames;
mod record;
mod scheme;
mod solver;

pub(crate) use case::{CaseFormat, row_case, window_case};
pub(crate) use dumped::{is_case, read_case};
pub(crate) use flux::{Lesson, flux_case, write_flux};
pub use format::Format;
#[cfg(feature = "cli")]
pub use frames::Frames;
pub(crate) use frames::{Reel, Sink};
pub(crate) use record::Record;
pub(crate) use scheme::write_scheme;
