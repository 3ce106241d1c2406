//! Sweeps along one axis with any rule for the faces, and the splitting that makes a step of sweeps and diffusion.

mod diffusion;
mod exchange;
mod splitting;
mod strip;
mod tiles;

pub(crate) use diffusion::Diffusion;
pub(crate) use exchange::{Exchange, exchange, refill};
pub(crate) use splitting::{Move, diffusions_of_row, moves, sweeps_of_row};
pub(crate) use strip::{
    FaceKernel, Strip, Sweep, SweptCells, face_courant, if_inner, uneven_courant,
};
pub(crate) use tiles::{AxisLayout, LINES, Portion, Scratch, Tile};
