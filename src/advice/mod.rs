//! What a user should know beside a result.

mod kinds;
mod notes;
mod wording;

pub use kinds::{Advice, Cause, Remedy};
pub(crate) use notes::Notes;
