//! One sweep along one axis, with any rule for the faces.

mod diffusion;
mod strip;
mod tiles;

pub(crate) use diffusion::Diffusion;
pub(crate) use strip::Sweep;
pub(crate) use tiles::{Along, LINES, Portion, Scratch, Tile};
