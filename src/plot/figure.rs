//! Panels of lines and marks, and their rendering by kuva.

use std::path::Path;
use std::sync::Arc;

use kuva::backend::{png::PngBackend, svg::SvgBackend};
use kuva::plot::{
    ColorMap, Heatmap, LegendEntry, LegendShape, LinePlot, LineStyle, MarkerShape, ScatterPlot,
};
use kuva::render::layout::{Layout, TickFormat};
use kuva::render::plots::Plot;

use crate::error::{Error, Result};
use crate::output::write_bytes;
use crate::text::{Short, named_enum};

named_enum! {
    /// The kinds of file that a figure can be written as.
    pub(crate) enum ImageFormat for "output" {
        Svg = "svg",
        Png = "png",
    }
}

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(super) const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#f0e442"];
pub(super) const BLACK: &str = "#000000";

/// A colour, and which dashes or marks go with it.
#[derive(Clone, Copy)]
pub(super) struct Pen(pub &'static str, pub usize);

impl Pen {
    fn dashes(self) -> LineStyle {
        [LineStyle::Solid, LineStyle::Dashed, LineStyle::Dotted, LineStyle::DashDot][self.1 % 4]
            .clone()
    }

    fn mark(self) -> MarkerShape {
        [MarkerShape::Circle, MarkerShape::Cross, MarkerShape::Triangle, MarkerShape::Plus]
            [self.1 % 4]
    }
}

pub(super) struct Scale {
    label: String,
    pub range: [f64; 2],
    log: bool,
}

impl Scale {
    pub(super) fn linear(label: &str, range: [f64; 2]) -> Self {
        Self { label: label.into(), range, log: false }
    }

    /// A linear scale that holds all finite `values`, with a margin.
    pub(super) fn around(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let [low, high] = extremes(values);
        let margin = if high - low > 1e-12 * high.abs().max(1e-3) {
            0.1 * (high - low)
        } else {
            if high.abs() < 1e-15 { 1.0 } else { 0.1 * high.abs() }
        };
        Self::linear(label, [low - margin, high + margin])
    }

    /// Whole decades that hold the positive `values`, as far as `limits` allow.
    pub(super) fn log(label: &str, values: impl Iterator<Item = f64>, limits: [f64; 2]) -> Self {
        let [low, high] = extremes(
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

    fn holds(&self, value: f64) -> bool {
        (self.range[0]..=self.range[1]).contains(&value)
    }

    /// Brings a value near enough to the frame for the renderer to clip it.
    fn near(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        match self.log {
            true => value.clamp(1e-3 * low, 1e3 * high),
            false => value.clamp(2.0 * low - high, 2.0 * high - low),
        }
    }

    /// The share of the scale that lies between two values.
    fn share(&self, a: f64, b: f64) -> f64 {
        let gap = |a: f64, b: f64| if self.log { (a / b).ln() } else { a - b };
        gap(a, b) / gap(self.range[1], self.range[0])
    }

    fn ticks(&self) -> TickFormat {
        let (log, size) = (self.log, self.range[1] - self.range[0]);
        TickFormat::Custom(Arc::new(move |value| match value {
            _ if log => format!("{value:.0e}"),
            _ if value.abs() < 1e-9 * size => "0".into(),
            _ => Short(value).to_string(),
        }))
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let ends = values.filter(|value| value.is_finite()).map(|value| [value; 2]);
    ends.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([0.0, 1.0])
}

pub(super) struct Panel {
    title: String,
    pub x: Scale,
    pub y: Scale,
    plots: Vec<Plot>,
    /// The names of the columns and of the rows, for a map.
    categories: Option<[Vec<String>; 2]>,
}

impl Panel {
    pub(super) fn new(title: impl Into<String>, x: Scale, y: Scale) -> Self {
        Self { title: title.into(), x, y, plots: Vec::new(), categories: None }
    }

    /// A map of `values`, with a row for each of y's names, from the bottom. Its shades run from
    /// 0 to `top`.
    pub(super) fn map(
        title: &str,
        [x, y]: [(String, Vec<String>); 2],
        values: Vec<Vec<f64>>,
        top: f64,
    ) -> Self {
        let [least, most] = extremes(values.iter().flatten().copied());
        let scale = |(label, names): &(String, Vec<String>)| {
            Scale::linear(label, [0.5, names.len() as f64 + 0.5])
        };
        let shade = move |place: f64| {
            let share = (least + place * (most - least)) / top;
            let [r, g, b] = [(247.0, 86.0), (251.0, 180.0), (255.0, 233.0)]
                .map(|(low, high): (f64, f64)| (low + share * (high - low)) as u8);
            format!("#{r:02x}{g:02x}{b:02x}")
        };
        let map = Heatmap::new()
            .with_data(values)
            .with_values()
            .with_color_map(ColorMap::Custom(Arc::new(shade)));
        Self {
            plots: vec![Plot::Heatmap(map)],
            title: title.into(),
            x: scale(&x),
            y: scale(&y),
            categories: Some([x.1, y.1]),
        }
    }

    pub(super) fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, pen: Pen) {
        self.stroke(points, pen, 1.6);
    }

    pub(super) fn stroke(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        pen: Pen,
        width: f64,
    ) {
        let drawn = points.into_iter().filter(|(x, y)| !x.is_nan() && !y.is_nan());
        let mut points: Vec<_> = drawn.map(|(x, y)| (self.x.near(x), self.y.near(y))).collect();
        // In a PNG the dashes start afresh on each segment, so short segments would look solid.
        if let Some(&last) = points.last().filter(|_| pen.1 > 0) {
            points.dedup_by(|a, b| self.x.share(a.0, b.0).hypot(self.y.share(a.1, b.1)) < 0.04);
            points.push(last);
        }
        if points.len() > 1 {
            let line =
                LinePlot::new().with_data(points).with_color(pen.0).with_line_style(pen.dashes());
            self.plots.push(Plot::Line(line.with_stroke_width(width)));
        }
    }

    pub(super) fn marks(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        pen: Pen,
        size: f64,
    ) {
        let points: Vec<_> =
            points.into_iter().filter(|&(x, y)| self.x.holds(x) && self.y.holds(y)).collect();
        if !points.is_empty() {
            let marks =
                ScatterPlot::new().with_data(points).with_color(pen.0).with_marker(pen.mark());
            self.plots.push(Plot::Scatter(marks.with_size(size)));
        }
    }

    fn layout(&self) -> Layout {
        let Self { title, x, y, .. } = self;
        let mut layout = Layout::new(x.range.into(), y.range.into())
            .with_title(title)
            .with_title_size(14)
            .with_x_label(&x.label)
            .with_y_label(&y.label)
            .with_x_axis_min(x.range[0])
            .with_x_axis_max(x.range[1])
            .with_y_axis_min(y.range[0])
            .with_y_axis_max(y.range[1])
            .with_x_tick_format(x.ticks())
            .with_y_tick_format(y.ticks());
        (layout.log_x, layout.log_y) = (x.log, y.log);
        match self.categories.clone() {
            Some([columns, rows]) => {
                layout.with_x_categories(columns).with_y_categories(rows).with_show_grid(false)
            }
            None => layout,
        }
    }
}

/// Panels in rows, with one legend.
pub(crate) struct Figure {
    title: String,
    columns: usize,
    panels: Vec<Panel>,
    legend: Vec<LegendEntry>,
}

impl Figure {
    pub(super) fn new(title: String, columns: usize, panels: Vec<Panel>) -> Self {
        Self { title, columns: columns.min(panels.len()), panels, legend: Vec::new() }
    }

    pub(super) fn name_line(&mut self, label: impl Into<String>, pen: Pen) {
        let dasharray = pen.dashes().dasharray();
        self.legend.push(LegendEntry {
            label: label.into(),
            color: pen.0.into(),
            shape: LegendShape::Line,
            dasharray,
        });
    }

    pub(super) fn name_marks(&mut self, label: impl Into<String>, pen: Pen) {
        let shape = LegendShape::Marker(pen.mark());
        self.legend.push(LegendEntry {
            label: label.into(),
            color: pen.0.into(),
            shape,
            dasharray: None,
        });
    }

    pub(super) fn name_area(&mut self, label: &str, colour: &str) {
        self.legend.push(LegendEntry {
            label: label.into(),
            color: colour.into(),
            shape: LegendShape::Rect,
            dasharray: None,
        });
    }

    pub(crate) fn save(self, path: &Path, format: ImageFormat) -> Result<()> {
        let (count, columns) = (self.panels.len(), self.columns);
        let rows = count.div_ceil(columns);
        // The last panel takes the rest of its row.
        let cells = (0..count).map(|cell| {
            (cell..if cell + 1 == count { rows * columns } else { cell + 1 }).collect()
        });
        let mut figure = kuva::render::figure::Figure::new(rows, columns)
            .with_structure(cells.collect())
            .with_title(self.title)
            .with_title_size(15)
            .with_cell_size(
                if columns == 1 { 720.0 } else { 440.0 },
                if count == 1 { 480.0 } else { 340.0 },
            )
            .with_layouts(self.panels.iter().map(Panel::layout).collect())
            .with_plots(self.panels.into_iter().map(|panel| panel.plots).collect());
        if !self.legend.is_empty() {
            figure = figure.with_shared_legend().with_shared_legend_entries(self.legend);
        }
        let bytes = match format {
            ImageFormat::Svg => SvgBackend::default().render_scene(&figure.render()).into_bytes(),
            ImageFormat::Png => PngBackend::new()
                .with_scale(1.5)
                .render_scene(&figure.render())
                .map_err(|reason| Error::file(path, reason))?,
        };
        write_bytes(path, &bytes)
    }
}
