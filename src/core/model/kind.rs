//! The kinds of model.

use crate::core::text::named_enum;

named_enum! {
    /// What a model file holds.
    pub enum Kind for "kind" {
        /// A [`Model`](crate::Model): stencils for one equation, grid and step.
        Stencil = "stencil",
        /// A [`Flux`](crate::Flux) that is linear in the field.
        Transport = "transport",
        /// A [`Flux`](crate::Flux) that makes no new extrema.
        Monotone = "monotone",
        /// A [`Wave`](crate::Wave): leapfrog for the wave equation, in any medium.
        Wave = "wave",
    }
}
