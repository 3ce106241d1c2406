//! One pair of axes, with lines, marks or a map.

use std::sync::Arc;

use kuva::plot::{ColorMap, Heatmap, LinePlot, LineStyle, MarkerShape, ScatterPlot};
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;

use super::scale::{Scale, drawn_range};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(crate) const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#f0e442"];
pub(crate) const BLACK: &str = "#000000";

/// A colour, and the number of a style of dashes or marks. Style 0 is a solid line or a circle.
#[derive(Clone, Copy)]
pub(crate) struct Pen(pub &'static str, pub usize);

impl Pen {
    pub(super) fn dashes(self) -> LineStyle {
        [LineStyle::Solid, LineStyle::Dashed, LineStyle::Dotted, LineStyle::DashDot][self.1 % 4]
            .clone()
    }

    pub(super) fn mark(self) -> MarkerShape {
        [MarkerShape::Circle, MarkerShape::Cross, MarkerShape::Triangle, MarkerShape::Plus]
            [self.1 % 4]
    }
}

/// How the values of an image are coloured.
#[derive(Clone, Copy)]
pub(crate) enum Shades {
    /// From dark to light between these two values.
    Rising([f64; 2]),
    /// From blue through white to red, within plus and minus this value.
    Signed(f64),
}

pub(crate) struct Panel {
    title: String,
    pub x: Scale,
    pub y: Scale,
    pub plots: Vec<Plot>,
    /// The names of the columns and of the rows, for a map.
    categories: Option<[Vec<String>; 2]>,
}

impl Panel {
    pub(crate) fn new(title: impl Into<String>, x: Scale, y: Scale) -> Self {
        Self { title: title.into(), x, y, plots: Vec::new(), categories: None }
    }

    /// A map of `values`, with a row for each of y's names, from the bottom. Its shades run from 0 to `top`.
    pub(crate) fn map(
        title: &str,
        [x, y]: [(String, Vec<String>); 2],
        values: Vec<Vec<f64>>,
        top: f64,
    ) -> Self {
        let [least, most] = drawn_range(values.iter().flatten().copied());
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

    /// An image that fills the axes, with a bar of its colours. Its first row is at the bottom, and NaN is grey.
    pub(crate) fn image(
        title: &str,
        [x, y]: [Scale; 2],
        mut rows: Vec<Vec<f64>>,
        shades: Shades,
    ) -> Self {
        let [low, high] = match shades {
            Shades::Rising(range) => range,
            Shades::Signed(size) => [-size, size],
        };
        rows.iter_mut().flatten().for_each(|value| *value = value.clamp(low, high));
        // The renderer spreads a map over the values that there are, and several images must share one.
        let [least, most] = drawn_range(rows.iter().flatten().copied());
        let shade = move |place: f64| {
            if place.is_nan() {
                return "#c8c8c8".into();
            }
            let share = (least + place * (most - least) - low) / (high - low);
            let Shades::Signed(_) = shades else { return ColorMap::Viridis.map(share) };
            let end = if share < 0.5 { [0.0, 114.0, 178.0] } else { [213.0, 94.0, 0.0] };
            let [r, g, b] =
                end.map(|end: f64| (255.0 + (2.0 * share - 1.0).abs() * (end - 255.0)) as u8);
            format!("#{r:02x}{g:02x}{b:02x}")
        };
        let map = Heatmap::new()
            .with_data(rows)
            .with_x_range(x.range[0], x.range[1])
            .with_y_range(y.range[0], y.range[1])
            .with_cell_size(1.0)
            .with_color_map(ColorMap::Custom(Arc::new(shade)));
        Self { plots: vec![Plot::Heatmap(map)], ..Self::new(title, x, y) }
    }

    pub(crate) fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, pen: Pen) {
        self.stroke(points, pen, 1.6);
    }

    pub(crate) fn stroke(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        pen: Pen,
        width: f64,
    ) {
        let drawn = points.into_iter().filter(|(x, y)| !x.is_nan() && !y.is_nan());
        let mut points: Vec<_> = drawn.map(|(x, y)| (self.x.near(x), self.y.near(y))).collect();
        // In a PNG the dashes start afresh on each segment, so short segments would look solid.
        if pen.1 > 0
            && let Some(&last) = points.last()
        {
            points.dedup_by(|a, b| self.x.share(a.0, b.0).hypot(self.y.share(a.1, b.1)) < 0.04);
            points.push(last);
        }
        if points.len() > 1 {
            let line =
                LinePlot::new().with_data(points).with_color(pen.0).with_line_style(pen.dashes());
            self.plots.push(Plot::Line(line.with_stroke_width(width)));
        }
    }

    pub(crate) fn marks(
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

    pub(super) fn layout(&self) -> Layout {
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
            None => {
                layout.show_colorbar = matches!(self.plots[..], [Plot::Heatmap(_)]);
                layout
            }
        }
    }
}

/// The pen that draws the truth.
pub(crate) const EXACT: Pen = Pen(BLACK, 2);
