//! The stable method: the paper's loss, minimised inside the stable set, then proved.

mod alpha;
mod damping;
mod goal;
mod margins;
mod method;
mod mixture;
mod modes;
mod refusal;
mod repair;
mod rollouts;
mod starts;
mod user_loss;
mod weights;

pub(crate) use alpha::train_stable;
pub use repair::repair;
pub(crate) use user_loss::train_on_user_loss;
