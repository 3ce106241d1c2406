//! What every engine gives.

use crate::core::optim::Objective;
use crate::stencil::scheme::Parts;

/// The recurrent loss J of some windows, as a function of some parts of their scheme.
pub(crate) trait Recurrence: Objective {
    /// Makes it a function of other parts, without reading the data again.
    fn set_parts(&mut self, parts: &Parts);
}
