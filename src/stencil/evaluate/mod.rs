//! Runs a stencil and measures its errors against the truth: on a test problem, on data, or from its weights.

mod accuracy;
mod climate;
mod exact_start;
mod modes;
mod plan;
mod run;
mod source;
mod test_problem;
mod trace;

pub use accuracy::Accuracy;
pub(crate) use accuracy::band_error;
pub use climate::Climate;
pub(crate) use climate::Gatherer;
pub(crate) use exact_start::final_error;
pub(crate) use plan::{RunPlan, Source};
pub use run::{FrameError, Run};
pub use test_problem::Evaluation;
pub(crate) use test_problem::{PULSE_POINTS, TestProblem, pulse_test};
pub(crate) use trace::Trace;
