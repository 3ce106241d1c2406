//! Schemes and cases in forms that other programs read.

mod case;
mod record;

pub(crate) use case::{CaseFormat, write_case};
