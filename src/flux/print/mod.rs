//! A flux's reports in words.

mod comparison;
mod simulation;
mod summary;
