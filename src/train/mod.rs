//! Learning a stencil or a flux.

mod constraints;
pub(crate) mod ends;
pub(crate) mod flux;
mod forecast;
mod init;
mod options;
mod outcome;
mod paper;
mod run;
mod search;
mod stable;
mod subspace;
mod tally;
mod target;
mod task;

pub use init::Init;
pub use options::{TrainOptions, train, train_with_progress};
pub(crate) use run::{check_task, run_to_caps, train_model};
pub use stable::repair;
pub use tally::Progress;
pub(crate) use task::Task;
