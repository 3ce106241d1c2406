//! Settings as users state them. Each is a flag of the command and a key of a study's grid.
//!
//! Every field is an `Option` with no default of clap's, so that a grid can lay its keys over one
//! another.

mod data;
mod file;
mod scheme;
mod training;
mod weights;

pub(crate) use data::DataFlags;
pub(crate) use file::FileFlags;
pub(crate) use scheme::SchemeFlags;
pub(crate) use training::TrainFlags;
pub(crate) use weights::WeightFlags;
