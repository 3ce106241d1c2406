//! Every option, declared once, and what the options come to: a problem, cases and weights.

mod cases;
mod declared;
mod defaults;
mod fit;
mod key;
mod scheme;
mod value;
mod weights;

pub use declared::Settings;
pub(crate) use defaults::Defaults;
pub(crate) use key::{Call, Key, Section};
pub(crate) use value::Form;
