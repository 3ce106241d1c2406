//! What is said of a flux.

mod comparison;
mod simulation;
mod summary;
