//! The continuous problem, u_t = −c u_x + ν u_xx − β (u²/2)_x with period P, and its grid.

mod burgers;
mod domain;
mod ends;
mod equation;
mod fourier;
mod grid;
mod pulse;
mod series;
mod signal;
mod term;
mod truth;

pub(crate) use domain::{AXIS_NAMES, Blend, Domain, Faces, Line};
pub use ends::End;
pub(crate) use ends::{SIDES, paired};
pub use equation::Equation;
pub(crate) use fourier::Fourier;
pub use grid::Grid;
pub(crate) use pulse::Pulse;
pub(crate) use series::Series;
pub(crate) use signal::{SAMPLES, Signal, extrapolation};
pub(crate) use term::{ADVECTION, DIFFUSION, TERMS, Term};
pub(crate) use truth::Truth;
