//! The method and the budget that settings describe.

use std::time::{Duration, Instant};

use super::declared::Settings;
use crate::core::model::{Kind, Method};

impl Settings {
    pub(crate) fn method(&self) -> Method {
        self.method.unwrap_or(Method::Stable)
    }

    /// When `time_limit` is up, from now.
    pub(crate) fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(Duration::try_from_secs_f64(self.time_limit?).ok()?)
    }

    pub(crate) fn max_iterations(&self) -> usize {
        self.max_iterations.unwrap_or(self.method().iterations())
    }

    pub(crate) fn unroll(&self) -> usize {
        self.unroll.unwrap_or(9)
    }
}

impl Settings {
    pub(crate) fn wants_flux(&self) -> bool {
        self.kind.is_some_and(|kind| kind != Kind::Stencil)
    }
}
