//! Gathers the advice of one call.

use super::Advice;

/// Advice is also logged as it arises, since the call may yet take long, or fail.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes(Vec<Advice>);

impl Notes {
    /// Adds advice, unless it has been given: a search over steps would repeat itself.
    pub(crate) fn add(&mut self, advice: Advice) {
        if self.0.contains(&advice) {
            return;
        }
        match advice.is_warning() {
            true => tracing::warn!("{advice}"),
            false => tracing::info!("{advice}"),
        }
        self.0.push(advice);
    }

    pub(crate) fn note(&mut self, text: impl Into<String>) {
        self.add(Advice::Note(text.into()));
    }

    pub(crate) fn extend(&mut self, advice: impl IntoIterator<Item = Advice>) {
        advice.into_iter().for_each(|advice| self.add(advice));
    }

    pub(crate) fn finish(self) -> Vec<Advice> {
        self.0
    }
}
