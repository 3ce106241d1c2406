//! Reports laid out for people. As in errors, a setting is named in backticks.

mod comparison;
mod describe;
mod export;
mod inspection;
mod simulation;
mod summary;

pub(crate) use describe::describe;
