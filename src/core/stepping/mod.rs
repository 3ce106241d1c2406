//! Integrators in time, and what their steps do to one Fourier mode.

mod amplification;
mod growth;
mod history;
mod integrator;
mod roots;

pub(crate) use amplification::{Amplification, harmonics, symbol};
pub(crate) use growth::{Growth, Peak};
pub(crate) use history::{History, Space};
pub use integrator::Integrator;
pub(crate) use integrator::StarterWeights;
pub(crate) use roots::polynomial_roots;
