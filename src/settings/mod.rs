//! Every setting, declared once, with its spelling as text and the checks that follow from its declaration.

mod checks;
mod choices;
mod classical;
mod declaration;
mod declared;
mod key;
#[cfg(feature = "cli")]
mod keywords;
mod per_axis;
mod training;
mod value;

pub use choices::{Divergence, End, Engine, FluxForm, Placement, Precision, Shape};
pub use classical::Classical;
pub(crate) use declaration::{Call, Section};
pub use declared::Settings;
pub(crate) use key::Key;
#[cfg(feature = "cli")]
pub use keywords::{Keyword, Spelling};
pub use per_axis::PerAxis;
pub(crate) use value::Form;
