//! Learns the finite-difference stencil of a periodic advection-diffusion equation by
//! differentiating through the time stepper that will use it, and proves it stable.
//!
#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs)]
#![forbid(unsafe_code)]
// Helpers that only the command calls sit beside what they describe. Its build finds dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// A module uses only those in the groups above its own; the first group are helpers for all.
mod error;
mod limits;
mod numeric;
mod output;
#[cfg(test)]
mod testing;
mod text;

mod problem;

mod scheme;

mod stability;

mod data;
mod optim;

mod backprop;
mod model;
pub mod nn;
mod setup;

mod evaluate;
mod gradcheck;

mod train;

#[cfg(feature = "cli")]
mod export;
#[cfg(feature = "cli")]
mod settings;

#[cfg(feature = "cli")]
mod study;

#[cfg(feature = "cli")]
mod plot;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use data::{Axis, Cases, Generated, ReadOptions, Recording};
pub use error::{Error, Result};
pub use evaluate::Evaluation;
pub use gradcheck::{Agreement, GradientCheck};
pub use model::{HoldoutError, Method, Model, Training, UnseenError};
pub use nn::engine::{Engine, Loss};
pub use optim::Stop;
pub use problem::{Equation, Grid};
pub use scheme::{Classical, Integrator, Scheme};
pub use setup::{Setup, Step};
pub use stability::{Certificate, Stability};
pub use train::{Init, Optimizer, Progress, TrainOptions, repair, train, train_with_progress};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
