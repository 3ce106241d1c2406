//! What settings come to for waves: a scheme and its band, a medium, and a shot.

mod files;
mod medium;
mod scheme;
mod shot;

pub(super) use scheme::advised_cfl;
