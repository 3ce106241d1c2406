//! What the command and the Python package share: each call on a model of any kind, with its report in
//! words. It is public only so that they can reach it, and is no part of the API.

mod any;
mod gradients;
mod verbs;

pub use any::AnyModel;
pub use gradients::AnyGradients;
pub use verbs::{compare, new, train};

use crate::core::threads::cores;

/// The variables that candle is quicker with. Without the first, it counts the cores on every matrix product,
/// which takes longer than our products do. Without the second, our threads would queue for its one pool.
pub fn environment() -> [(&'static str, String); 2] {
    let threads = std::env::var("RAYON_NUM_THREADS").unwrap_or_else(|_| cores().to_string());
    [("RAYON_NUM_THREADS", threads), ("CANDLE_NUM_THREADS", "1".into())]
}
