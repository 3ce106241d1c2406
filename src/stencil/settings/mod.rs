//! What the settings come to for a stencil: a problem, cases and weights.

mod boundaries;
mod cases;
mod defaults;
mod fit;
mod scheme;
mod weights;

pub(crate) use defaults::Defaults;
