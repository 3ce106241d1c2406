//! Sums a loss over batches of cases, on all cores and in a fixed order.

use crate::core::error::Result;
use crate::core::numeric::add_scaled;
use crate::core::{cancel, limits, threads};

/// Work of fewer point updates than this stays on one thread, since waking another would take longer.
const LEAST_SHARED: f64 = 8e4;
/// A gradient costs about as much as this many values of the loss.
const VALUES_PER_GRADIENT: f64 = 4.0;

/// How many threads the batches of a loss are spread over.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    updates: f64,
    /// How many batches' graphs fit the limit on memory together.
    fitting: usize,
}

impl Spread {
    /// For batches that are each worth a thread, and take little memory.
    pub(crate) const ALL: Self = Self { updates: f64::INFINITY, fitting: usize::MAX };

    /// For batches that update so many points in all, and whose largest graph takes so many bytes.
    pub(crate) fn new(updates: f64, graph_bytes: f64) -> Self {
        Self { updates, fitting: (limits::GRAPH_BYTES / graph_bytes) as usize }
    }

    fn threads(self, cost: f64) -> usize {
        if cost * self.updates < LEAST_SHARED { 1 } else { self.fitting }
    }

    pub(crate) fn value<B: Sync>(
        self,
        batches: &[B],
        value: impl Fn(&B) -> candle_core::Result<f64> + Sync,
    ) -> Result<f64> {
        let value = |batch: &B| cancel::check().and_then(|()| Ok(value(batch)?));
        let values = threads::map(batches, self.threads(1.0), value);
        values.into_iter().try_fold(0.0, |sum, value| Ok(sum + value?))
    }

    pub(crate) fn gradient<B: Sync>(
        self,
        batches: &[B],
        gradient: impl Fn(&B) -> candle_core::Result<(f64, Vec<f64>)> + Sync,
    ) -> Result<(f64, Vec<f64>)> {
        let gradient = |batch: &B| cancel::check().and_then(|()| Ok(gradient(batch)?));
        let mut total = (0.0, Vec::new());
        for result in threads::map(batches, self.threads(VALUES_PER_GRADIENT), gradient) {
            let (value, gradient) = result?;
            total.1.resize(gradient.len(), 0.0);
            total = (total.0 + value, add_scaled(&total.1, 1.0, &gradient));
        }
        Ok(total)
    }
}
