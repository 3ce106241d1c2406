//! The record of a training on a user's loss.

use serde_json::{Value, json};

use super::guard::Finished;
use crate::core::model::Training;
use crate::core::optim::Stop;
use crate::core::search::Tally;

const KEY: &str = "user_loss";

impl Training {
    /// The record of a finished search on a user's loss. It leaves out the `settings` that are null.
    pub(crate) fn on_user_loss<P>(
        best: &Finished<P>,
        tally: &Tally,
        settings: Vec<(&str, Value)>,
    ) -> Self {
        let all = [(KEY, json!(true))]
            .into_iter()
            .chain(settings)
            .chain([("max_iterations", json!(tally.budget))]);
        let record = Self::of_stable_method(tally, best.loss, all.filter(|it| !it.1.is_null()));
        Self { stop: if best.failure.is_some() { Stop::Cancelled } else { record.stop }, ..record }
    }

    pub(crate) fn is_on_user_loss(&self) -> bool {
        self.setting(KEY) == Some(true)
    }
}
