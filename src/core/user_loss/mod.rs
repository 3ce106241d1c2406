//! Training on a loss that the user supplies, of which only values and gradients are known.

mod curvature;
mod function;
mod guard;
mod joint;
mod prior;
mod record;
mod search;

pub(crate) use function::UserLoss;
pub(crate) use guard::{Finished, Guarded};
pub(crate) use prior::Prior;
pub(crate) use search::UserSearch;
