//! The range, label and ticks of one side of a panel.

use std::sync::Arc;

use kuva::render::layout::TickFormat;

use crate::core::text::Short;

pub(crate) struct Scale {
    pub label: String,
    pub range: [f64; 2],
    pub log: bool,
}

impl Scale {
    pub(crate) fn linear(label: &str, range: [f64; 2]) -> Self {
        Self { label: label.into(), range, log: false }
    }

    /// A linear scale that holds all finite `values`, with a margin.
    pub(crate) fn around(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let [low, high] = drawn_range(values);
        let margin = if high - low > 1e-12 * high.abs().max(1e-3) {
            0.1 * (high - low)
        } else if high.abs() < 1e-15 {
            1.0
        } else {
            0.1 * high.abs()
        };
        Self::linear(label, [low - margin, high + margin])
    }

    /// Whole decades that hold the positive `values`, as far as `limits` allow.
    pub(crate) fn log(label: &str, values: impl Iterator<Item = f64>, limits: [f64; 2]) -> Self {
        let [low, high] = drawn_range(
            values
                .filter(|&value| value > 0.0)
                .map(|value| value.clamp(limits[0], limits[1]).log10()),
        );
        Self {
            label: label.into(),
            range: [low.floor(), high.ceil().max(low.floor() + 1.0)].map(|power| 10f64.powf(power)),
            log: true,
        }
    }

    pub(super) fn holds(&self, value: f64) -> bool {
        (self.range[0]..=self.range[1]).contains(&value)
    }

    /// Brings a value near enough to the frame for the renderer to clip it.
    pub(super) fn near(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        if self.log {
            value.clamp(1e-3 * low, 1e3 * high)
        } else {
            value.clamp(2.0 * low - high, 2.0 * high - low)
        }
    }

    /// The share of the scale that lies between two values.
    pub(super) fn share(&self, a: f64, b: f64) -> f64 {
        let gap = |a: f64, b: f64| if self.log { (a / b).ln() } else { a - b };
        gap(a, b) / gap(self.range[1], self.range[0])
    }

    pub(super) fn ticks(&self) -> TickFormat {
        let (log, size) = (self.log, self.range[1] - self.range[0]);
        TickFormat::Custom(Arc::new(move |value| match value {
            _ if log => format!("{value:.0e}"),
            _ if value.abs() < 1e-9 * size => "0".into(),
            _ => Short(value).to_string(),
        }))
    }
}

pub(crate) fn drawn_range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let ends = values.filter(|value| value.is_finite()).map(|value| [value; 2]);
    ends.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([0.0, 1.0])
}
