//! Learning a periodic stencil, by the paper's method or by the stable method.

mod choice;
mod constraints;
mod init;
mod outcome;
mod paper;
mod stable;
mod target;
mod task;

pub(crate) use choice::chosen_integrator;
pub(crate) use constraints::Constraints;
pub(crate) use outcome::{Outcome, Trained};
pub(crate) use paper::{Descent, train_paper};
pub use stable::repair;
pub(crate) use stable::{train_on_user_loss, train_stable};
pub(crate) use target::train_to_target;
pub(crate) use task::Task;
