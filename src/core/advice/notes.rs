//! Gathers the advice of one call.

use std::sync::Arc;

use super::diagnosis::Diagnosis;
use super::kinds::Advice;

pub(crate) type Listener = Arc<dyn Fn(&Advice) + Send + Sync>;

/// A call's advice. It is also logged and told to any listener as it arises, since the call may yet take long, or fail.
#[derive(Default)]
pub(crate) struct Notes {
    advice: Vec<Advice>,
    diagnosis: Option<Diagnosis>,
    is_silent: bool,
    listener: Option<Listener>,
}

impl Notes {
    pub(crate) fn heard_by(listener: Option<Listener>) -> Self {
        Self { listener, ..Self::default() }
    }

    /// Notes for work that repeats a task whose advice has been given already.
    pub(crate) fn silent() -> Self {
        Self { is_silent: true, ..Self::default() }
    }

    /// Adds advice, unless it has been given: a search over steps would repeat itself.
    pub(crate) fn add(&mut self, advice: Advice) {
        if self.is_silent || self.advice.contains(&advice) {
            return;
        }
        if advice.is_warning() {
            tracing::warn!("{advice}");
        } else {
            tracing::info!("{advice}");
        }
        self.listener.iter().for_each(|tell| tell(&advice));
        self.advice.push(advice);
    }

    /// Keeps the first cause that is found.
    pub(crate) fn diagnose(&mut self, cause: Diagnosis) {
        if self.diagnosis.is_none() && !cause.can_wait() {
            self.add(Advice::Diagnosis(cause.clone()));
        }
        self.diagnosis.get_or_insert(cause);
    }

    /// Whether the data has had a warning, so that the effects of that need no warnings of their own.
    pub(crate) fn has_blamed_the_data(&self) -> bool {
        self.advice
            .iter()
            .any(|advice| matches!(advice, Advice::Diagnosis(_) | Advice::PoorFit { .. }))
    }

    pub(crate) fn has_diagnosis(&self) -> bool {
        self.diagnosis.is_some()
    }

    /// The advice for a largest error on data, if that is over a tenth of the signal.
    pub(crate) fn poor_fit(&self, error: f64, signal: f64) -> Option<Advice> {
        let diagnosis = self.diagnosis.clone();
        (error > 0.1 * signal).then_some(Advice::PoorFit { error, signal, diagnosis })
    }

    pub(crate) fn note(&mut self, text: impl Into<String>) {
        self.add(Advice::Note(text.into()));
    }

    pub(crate) fn extend_with_notes(&mut self, texts: impl IntoIterator<Item = String>) {
        self.extend(texts.into_iter().map(Advice::Note));
    }

    pub(crate) fn extend(&mut self, advice: impl IntoIterator<Item = Advice>) {
        advice.into_iter().for_each(|advice| self.add(advice));
    }

    /// The advice so far.
    pub(crate) fn given(&self) -> Vec<Advice> {
        self.advice.clone()
    }
}
