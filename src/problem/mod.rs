//! The continuous problem, u_t = −c u_x + ν u_xx − δ u_xxx − γ u_xxxx − β (u²/2)_x, and its grid.

mod domain;
mod ends;
mod equation;
mod exponential;
mod fourier;
mod grid;
mod pulse;
mod series;
mod signal;
mod spectral;
mod term;
mod truth;

pub(crate) use domain::{AXIS_NAMES, Blend, Domain, Faces, Line};
pub use ends::End;
pub(crate) use ends::{SIDES, paired};
pub use equation::{Equation, FluxForm};
pub(crate) use fourier::Fourier;
pub use grid::Grid;
pub(crate) use pulse::Pulse;
pub(crate) use series::Series;
pub(crate) use signal::{SAMPLES, Signal, extrapolation};
pub(crate) use spectral::Spectral;
pub(crate) use term::{ADVECTION, DIFFUSION, DISPERSION, HYPERDIFFUSION, TERMS, Term};
pub(crate) use truth::Truth;
