//! Tables and source code for other programs.

mod format;
mod language;
mod record;

pub use format::Format;
pub(crate) use language::Language;
pub(crate) use record::{Field, Record};
