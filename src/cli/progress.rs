//! Shows how far a training has got.

use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::logging::{PROGRESS, progress_bar};
use crate::core::{Progress, Short};

/// A training that is over by then shows no line.
const FIRST_LINE: Duration = Duration::from_secs(2);
const LONGEST_SILENCE: Duration = Duration::from_secs(30);

/// A spinner on a terminal, and elsewhere lines that come ever less often.
pub(super) struct Display {
    bar: ProgressBar,
    began: Instant,
    /// When to show it next, from then.
    due: Duration,
}

impl Display {
    pub(super) fn new() -> Self {
        Self { bar: progress_bar("{spinner} {msg}"), began: Instant::now(), due: Duration::ZERO }
    }

    pub(super) fn show(&mut self, progress: &Progress) {
        let now = self.began.elapsed();
        if now < self.due {
            return;
        }
        let Progress { iteration, loss, stage, stages, seconds_left, .. } = *progress;
        let bound = if stages == 1 { "at most" } else { "about" };
        let left = seconds_left.map(|seconds| format!(", {bound} {} left", roughly(seconds)));
        let text = format!(
            "stage {stage} of {stages}, iteration {iteration}, loss {}{}",
            Short(loss),
            left.unwrap_or_default()
        );
        self.due = if !self.bar.is_hidden() {
            self.bar.set_message(text);
            self.bar.tick();
            now + Duration::from_millis(100)
        } else if now < FIRST_LINE {
            FIRST_LINE
        } else {
            tracing::info!(target: PROGRESS, "{text}");
            now + (now / 2).clamp(FIRST_LINE, LONGEST_SILENCE)
        };
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn roughly(seconds: f64) -> String {
    match seconds {
        ..100.0 => format!("{:.0} s", seconds.ceil()),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.0} h", seconds / 3600.0),
    }
}
