//! What a user should know beside a result.

mod diagnosis;
mod kinds;
mod notes;
mod wording;

pub use diagnosis::Diagnosis;
pub use kinds::{Advice, Cause, Remedy};
pub(crate) use notes::{Listener, Notes};
pub(crate) use wording::{AdviceEntry, advice_entries, serialize_advice};
