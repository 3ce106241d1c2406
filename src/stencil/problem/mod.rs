//! The continuous problem, u_t = −c u_x + ν u_xx − δ u_xxx − γ u_xxxx − β (u²/2)_x, its grid and its truth.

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

pub(crate) use boundary_series::{BoundarySeries, SAMPLES, extrapolation};
pub(crate) use equation::BUMP_HEIGHT;
pub use equation::Equation;
pub use grid::Grid;
pub(crate) use grid::{SIDES, paired};
pub(crate) use pulse::Pulse;
pub(crate) use series::Series;
pub(crate) use spectral::Spectral;
pub(crate) use term::{ADVECTION, DIFFUSION, DISPERSION, HYPERDIFFUSION, TERMS, Term};
pub(crate) use truth::Truth;
