//! The growth of each wavenumber in one step of a scheme.

use crate::core::{Amplification, Growth, max_norm};
use crate::stencil::problem::Grid;
use crate::stencil::scheme::Scheme;

impl Growth {
    pub(crate) fn of(scheme: &Scheme) -> Self {
        Self {
            amplification: Amplification::of(scheme.stepping()),
            stencil: scheme.step_weights(),
            exponent: scheme.equation().growth_rate() * scheme.dt(),
        }
    }

    pub(crate) fn grid_radius(&self, grid: &Grid) -> f64 {
        max_norm((0..grid.modes()).map(|mode| self.radius(grid.theta(mode))))
    }
}
