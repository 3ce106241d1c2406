//! What schemes are ranked by.

use crate::core::Band;
use crate::stencil::cases::Recording;
use crate::stencil::evaluate::TestProblem;
use crate::stencil::scheme::Scheme;

/// The error that ranks schemes: on the test problem, across a band, or against data.
#[derive(Clone, Copy)]
pub(crate) enum ErrorMetric<'a> {
    Bump,
    Band(Band),
    Reference(&'a Recording),
}

impl<'a> ErrorMetric<'a> {
    pub(crate) fn of(reference: Option<&'a Recording>, band: Option<Band>) -> Self {
        reference.map_or(band.map_or(Self::Bump, Self::Band), Self::Reference)
    }

    pub(crate) fn band(self) -> Option<Band> {
        if let Self::Band(band) = self { Some(band) } else { None }
    }

    pub(crate) fn reference(self) -> Option<&'a Recording> {
        if let Self::Reference(reference) = self { Some(reference) } else { None }
    }

    /// How long the bump is run for: 0 beside a reference, since a nonlinear equation's horizon costs a whole solve.
    pub(super) fn horizon(self, scheme: &Scheme) -> f64 {
        if self.reference().is_some() { 0.0 } else { TestProblem::horizon(scheme) }
    }
}
