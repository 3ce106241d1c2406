//! What the command and the Python package share: each call on a model of any kind, with its report in
//! words. It is public only so that they can reach it, and is no part of the API.

mod calls;
mod gradients;
mod keywords;

pub use calls::{compare, new, train};
pub use gradients::AnyGradients;
pub use keywords::{Keyword, Spelling};

pub use crate::abandon::abandon_on;
pub use crate::export::Frames;
pub use crate::files::Labelled;
pub use crate::model::AnyModel;
use crate::threads::cores;
pub use crate::words::Printout;

/// The variables that candle is quicker with. Without the first, it counts the cores on every matrix product,
/// which takes longer than our products do. Without the second, our threads would queue for its one pool.
pub fn environment() -> [(&'static str, String); 2] {
    let threads = std::env::var("RAYON_NUM_THREADS").unwrap_or_else(|_| cores().to_string());
    [("RAYON_NUM_THREADS", threads), ("CANDLE_NUM_THREADS", "1".into())]
}
