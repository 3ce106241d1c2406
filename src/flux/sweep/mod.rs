//! Sweeps along one axis with any rule for the faces, and the splitting that makes a step of sweeps and diffusion.

mod diffusion;
mod splitting;
mod strip;
mod tiles;

pub(crate) use diffusion::Diffusion;
pub(crate) use splitting::{Move, moves};
pub(crate) use strip::{FaceKernel, Strip, Sweep, face_courant};
pub(crate) use tiles::{AxisLayout, LINES, Portion, Scratch, Tile};
