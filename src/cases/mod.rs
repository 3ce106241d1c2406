//! What is learned from: trajectories, generated or recorded, and cut into windows.

mod band;
mod diagnosis;
mod end_waves;
mod fit;
mod fronts;
mod generated;
mod modal;
mod noise;
mod origin;
mod recording;
mod roughness;
mod starts;
mod survey;
mod typical;
mod waves;
mod windows;

pub(crate) use band::Band;
pub(crate) use diagnosis::diagnose;
pub(crate) use end_waves::EndWaves;
pub(crate) use fit::{COEFFICIENTS, fit};
pub(crate) use fronts::Fronts;
pub use generated::Generated;
pub(crate) use generated::uniform;
pub(crate) use modal::Modal;
pub(crate) use noise::NoiseFloor;
pub use origin::Cases;
pub use recording::Recording;
pub(crate) use starts::Shapes;
pub(crate) use typical::generated_truth;
pub(crate) use waves::Waves;
pub(crate) use windows::{Window, Windows};
