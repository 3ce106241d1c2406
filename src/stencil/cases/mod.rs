//! What is learned from: trajectories, generated or recorded, and cut into windows.

mod diagnosis;
mod fit;
mod generated;
mod modal;
mod noise;
mod origin;
mod recording;
mod roughness;
mod starts;
mod survey;
mod windows;

pub(crate) use diagnosis::{diagnose, needed_substeps};
pub(crate) use fit::{COEFFICIENTS, Fit, fit};
pub use generated::Generated;
pub(crate) use modal::Modal;
pub(crate) use noise::NoiseFloor;
pub use origin::Cases;
pub use recording::Recording;
pub(crate) use starts::Shapes;
pub(crate) use windows::{Window, Windows};
