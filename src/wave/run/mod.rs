//! Runs a scheme in a medium, on the CPU's vector instructions and all its cores.

mod kernel;
mod layout;
mod shot;
mod solver;
mod sponge;
mod traces;

pub(crate) use shot::{Plan, Recorded, Shot};
pub(crate) use sponge::{DEPTH, POWER, RATE, Sponge};
pub use traces::Traces;
