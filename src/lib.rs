//! Learns finite-difference stencils and fluxes by differentiating through the time stepper that
//! will use them, and proves them stable.
//!
#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs)]
#![forbid(unsafe_code)]

// A module uses only those in the groups above its own; the first group are helpers for all.
mod abandon;
mod advice;
mod error;
mod kernels;
mod latest;
mod limits;
mod numeric;
mod output;
#[cfg(test)]
mod testing;
mod text;
mod threads;

mod problem;

mod scheme;

mod flux;

mod files;
mod optim;
mod stability;

mod cases;
mod flow;

mod model;

mod backprop;
pub mod nn;
mod setup;

mod evaluate;
mod gradcheck;

mod export;

mod settings;

mod train;

pub mod report;

pub mod study;

#[cfg(feature = "cli")]
mod plot;
#[cfg(feature = "cli")]
mod words;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod front;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use advice::Advice;
pub use cases::{Cases, Generated, Recording};
pub use error::{Error, Result};
pub use evaluate::Evaluation;
pub use export::Format;
pub use files::{Axis, Data, Datum, ReadOptions};
pub use flow::{Placement, Shape};
pub use gradcheck::{Agreement, GradientCheck};
pub use model::{DataError, Flux, HoldoutError, Kind, Method, Model, Training, UnseenError};
pub use nn::engine::{Engine, Loss};
pub use optim::{Optimizer, Stop};
pub use problem::{End, Equation, FluxForm, Grid};
pub use report::comparison::compare;
pub use report::export::export;
pub use report::flux::{compare_fluxes, gradcheck_flux, save_flow};
pub use report::gradients::gradcheck;
pub use report::simulation::{simulate, simulate_to_file, simulate_with_frames};
pub use report::summary::inspect;
pub use scheme::{Classical, Integrator, Scheme};
pub use settings::{PerAxis, Settings};
pub use setup::{Setup, Step};
pub use stability::{Certificate, Stability};
pub use train::{Init, Progress, TrainOptions, repair, train, train_with_progress};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
