//! Schemes and the cases of a gradient check, in forms that other programs read.

mod case;
mod dumped;
mod scheme;
mod solver;

pub(crate) use case::{closure_case, window_case};
pub(crate) use dumped::{is_case, read_case};
pub(crate) use scheme::write_scheme;
