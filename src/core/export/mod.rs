//! Tables and source code for other programs.

mod format;
mod language;
mod npy;
mod record;

pub(crate) use format::CaseFormat;
pub use format::Format;
pub(crate) use language::{Language, Templates, templates};
pub(crate) use npy::{NPY_MAGIC, npy_header};
pub(crate) use record::{Field, Record};
