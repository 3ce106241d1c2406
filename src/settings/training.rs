//! The method and the budget that settings describe.

use std::time::{Duration, Instant};

use super::declared::Settings;
use crate::core::{Kind, Method};

impl Settings {
    /// The kind of model that is asked for.
    pub(crate) fn kind(&self) -> Kind {
        self.kind.unwrap_or(Kind::Stencil)
    }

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
