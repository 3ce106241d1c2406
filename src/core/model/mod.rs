//! What the models of all families share: their kinds, their file, and the record of a training.

mod container;
mod kind;
mod training;

pub(crate) use container::{Container, Decoded, Entry, FORMAT, encode_file, load_file, save_file};
pub use kind::Kind;
pub use training::{DataError, HoldoutError, Method, Training, UnseenError};
