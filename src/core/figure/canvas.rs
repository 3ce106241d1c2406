//! Panels with a title and a legend, rendered by kuva.

use std::path::Path;

use kuva::backend::png::PngBackend;
use kuva::backend::svg::SvgBackend;
use kuva::plot::{LegendEntry, LegendShape};

use super::panel::{Panel, Pen};
use crate::core::error::{Error, Result};
use crate::core::output::{extension, write_bytes};
use crate::core::text::named_enum;

named_enum! {
    /// The kinds of file that a figure can be written as.
    pub(crate) enum ImageFormat for "output" {
        Svg = "svg",
        Png = "png",
    }
}

impl ImageFormat {
    /// The format of a file, which the setting of this name gave.
    pub(crate) fn of(setting: &'static str, path: &Path) -> Result<Self> {
        let refusal = |_| Error::invalid(setting, path.display(), "must end in .svg or .png");
        extension(path, "svg").parse().map_err(refusal)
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
    pub(crate) fn new(title: String, columns: usize, panels: Vec<Panel>) -> Self {
        Self { title, columns: columns.min(panels.len()), panels, legend: Vec::new() }
    }

    pub(crate) fn name_line(&mut self, label: impl Into<String>, pen: Pen) {
        let dasharray = pen.dashes().dasharray();
        self.legend.push(LegendEntry {
            label: label.into(),
            color: pen.0.into(),
            shape: LegendShape::Line,
            dasharray,
        });
    }

    pub(crate) fn name_marks(&mut self, label: impl Into<String>, pen: Pen) {
        let shape = LegendShape::Marker(pen.mark());
        self.legend.push(LegendEntry {
            label: label.into(),
            color: pen.0.into(),
            shape,
            dasharray: None,
        });
    }

    pub(crate) fn name_area(&mut self, label: &str, colour: &str) {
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
            ImageFormat::Svg => {
                // XML has no way to write a control character, which a user's name may hold.
                let is_forbidden = |it: char| {
                    (it.is_control() && !it.is_ascii_whitespace())
                        || "\x0c\u{fffe}\u{ffff}".contains(it)
                };
                SvgBackend::default()
                    .render_scene(&figure.render())
                    .replace(is_forbidden, "\u{fffd}")
                    .into_bytes()
            }
            ImageFormat::Png => PngBackend::new()
                .with_scale(1.5)
                .render_scene(&figure.render())
                .map_err(|reason| Error::file(path, reason))?,
        };
        write_bytes(path, &bytes)
    }
}
