//! The continuous problem, u_t = −c u_x + ν u_xx − δ u_xxx − γ u_xxxx − β (u²/2)_x, and its grid.

mod boundaries;
mod boundary_series;
mod equation;
mod exponential;
mod grid;
mod pulse;
mod series;
mod spectral;
mod term;
mod truth;

pub use boundaries::End;
pub(crate) use boundaries::{SIDES, paired};
pub(crate) use boundary_series::{SAMPLES, Signal, extrapolation};
pub use equation::{Equation, FluxForm};
pub use grid::Grid;
pub(crate) use pulse::Pulse;
pub(crate) use series::Series;
pub(crate) use spectral::Spectral;
pub(crate) use term::{ADVECTION, DIFFUSION, DISPERSION, HYPERDIFFUSION, TERMS, Term};
pub(crate) use truth::Truth;
