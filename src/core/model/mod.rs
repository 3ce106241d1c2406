//! What the models of all families share: their kinds, their file, and the record of a training.

mod container;
mod kind;
mod training;

pub(crate) use container::{Container, Decoded, Entry, FORMAT, encode, load, save};
pub use kind::Kind;
pub use training::{DataError, HoldoutError, Method, Training, UnseenError};
