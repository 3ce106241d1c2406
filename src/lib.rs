//! Learns finite-difference stencils and fluxes by differentiating through the time stepper that
//! will use them, and proves them stable.
//!
#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs)]
#![forbid(unsafe_code)]

// A module uses only those in the groups above its own, so no family names another.
mod core;

mod data;

mod settings;

mod driver;

mod flux;
mod stencil;
mod wave;

mod calls;

pub mod study;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod bindings;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use crate::calls::AnyModel;
pub use crate::core::{
    Advice, Agreement, Cancel, Certificate, DataError, Error, Format, GradientCheck, HoldoutError,
    Integrator, Kind, Method, Optimizer, Progress, Result, Stop, Training, UnseenError,
};
pub use crate::data::{Axis, BoundaryData, Data, ReadOptions};
pub use crate::driver::{FrameLabels, FrameVariable, Frames, Monitor, Sink};
pub use crate::flux::family::{compare_fluxes, gradcheck_flux};
pub use crate::flux::model::Flux;
pub use crate::flux::report::save_flow;
pub use crate::settings::{
    Classical, Divergence, End, Engine, FluxForm, PerAxis, Placement, Precision, Settings, Shape,
};
pub use crate::stencil::cases::{Cases, Generated, Recording};
pub use crate::stencil::evaluate::Evaluation;
pub use crate::stencil::family::{
    compare, export, gradcheck, inspect, simulate, simulate_to_file, simulate_with_frames,
};
pub use crate::stencil::model::Model;
pub use crate::stencil::nn::Loss;
pub use crate::stencil::problem::{Equation, Grid};
pub use crate::stencil::scheme::Scheme;
pub use crate::stencil::setup::{Setup, Step};
pub use crate::stencil::stability::Stability;
pub use crate::stencil::train::repair;
pub use crate::wave::grid::WaveEdge;
pub use crate::wave::model::Wave;

/// Stencils, their time steppers, fluxes and wave schemes as candle modules.
pub mod nn {
    pub use crate::flux::stock::Transport;
    pub use crate::stencil::nn::{Stencil, StencilConfig, Stepper, stencil};
    pub use crate::wave::stock::Leapfrog;
}

/// What the calls give back. Each report serialises to the JSON that its command prints, and lists
/// its [`Advice`] beside that.
pub mod report {
    pub use crate::core::{BandError, Cause, Diagnosis, GradientBlock, GradientMistake, Remedy};
    pub use crate::data::DataSummary;
    pub use crate::driver::{Gradients, Report, Verdict};
    pub use crate::flux::report::{
        Edge, FluxComparison, FluxContender, FluxExport, FluxSimulation, FluxSummary, Problem,
    };
    pub use crate::flux::run::{Budget, FlowRun};
    pub use crate::flux::stability::{FlowStability, FluxStability};
    pub use crate::stencil::baselines::{Contender, SpectralLimit};
    pub use crate::stencil::chaos::{Chaos, Lead};
    pub use crate::stencil::evaluate::{Accuracy, Climate, FrameError, Run};
    pub use crate::stencil::report::{Comparison, Export, Inspection, Simulation, Summary};
    pub use crate::stencil::stability::BoundaryStability;
    pub use crate::wave::baselines::WaveContender;
    pub use crate::wave::report::{WaveComparison, WaveExport, WaveSimulation, WaveSummary};
    pub use crate::wave::run::Traces;
    pub use crate::wave::stability::WaveStability;
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
