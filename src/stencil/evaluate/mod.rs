//! Runs a stencil and measures its errors against the truth: on a test problem, on data, or from its weights.

mod accuracy;
mod climate;
mod modes;
mod plan;
mod run;
mod series_run;
mod source;
mod test_problem;
mod trace;
mod tracker;

pub use accuracy::Accuracy;
pub(crate) use accuracy::band_error;
pub use climate::Climate;
pub(crate) use climate::ClimateTracker;
pub(crate) use plan::RunPlan;
pub use run::{FrameError, Run};
pub(crate) use series_run::final_error;
pub(crate) use source::Source;
pub use test_problem::Evaluation;
pub(crate) use test_problem::{PULSE_POINTS, TestProblem, pulse_test};
pub(crate) use trace::{Given, Trace};
