//! Every option, declared once, and what the options come to: a problem, cases and weights.

mod cases;
mod checks;
mod declared;
mod defaults;
mod domain;
mod ends;
mod fit;
mod flux;
mod key;
mod passage;
mod per_axis;
mod scheme;
mod training;
mod value;
mod weights;

pub use declared::Settings;
pub(crate) use defaults::Defaults;
pub(crate) use key::{Call, Key, Section};
pub use per_axis::PerAxis;
pub(crate) use value::Form;
