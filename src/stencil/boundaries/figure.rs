//! The figure of a model with boundaries: eigenvalues, transient growth, closures, and the pulse beside a baseline.

use super::baselines::boundary_contenders;
use super::stability::{LONG, eigenvalues, transient_growth};
use crate::core::{COLOURS, EXACT, Figure, Panel, Pen, Result, Scale, Shades, max_norm};
use crate::stencil::baselines::ErrorMetric;
use crate::stencil::evaluate::{Given, Trace, pulse_test};
use crate::stencil::plot::{self, ModelFigure, SHADE, periodic_figure, region_panel, title};
use crate::stencil::problem::{Pulse, SIDES};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::Stability;

const MODEL: Pen = Pen(COLOURS[0], 0);
const BASELINE: Pen = Pen(COLOURS[1], 1);
const INTERIOR: Pen = Pen(COLOURS[2], 0);
const BOUND: Pen = Pen(COLOURS[3], 3);

fn boundary_figure(scheme: &Scheme, which: ModelFigure) -> Result<Figure> {
    let (shows, short) =
        (|part| which == ModelFigure::All || which == part, scheme.shortened(2 * LONG));
    let (mut panels, mut lines) = (Vec::new(), vec![("model".to_owned(), MODEL)]);
    if shows(ModelFigure::Eigenvalues) {
        panels.push(spectrum(&short));
        lines.push(("its interior alone".into(), INTERIOR));
    }
    if shows(ModelFigure::Growth) {
        let bound = (short == *scheme).then(|| Stability::of(scheme).ends?.growth_bound).flatten();
        panels.push(growth(&short, bound));
        lines.extend(bound.map(|_| ("proved bound".into(), BOUND)));
    }
    if shows(ModelFigure::Stencil) {
        panels.extend(scheme.sides().map(|(side, ..)| rows(scheme, side)));
    }
    if shows(ModelFigure::Solution) {
        let (model, test) = pulse_test(scheme);
        let baselines =
            boundary_contenders(&[(String::new(), model.clone())], ErrorMetric::Bump, |_| true)?
                .split_off(1);
        let best = baselines
            .into_iter()
            .filter(|it| it.stable)
            .min_by(|a, b| a.max_error.total_cmp(&b.max_error));
        let baseline = best.iter().map(|it| (&it.scheme, BASELINE));
        panels.extend(pulse(&baseline.chain([(&model, MODEL)]).collect::<Vec<_>>(), test));
        lines.extend(best.map(|it| (format!("{}, equal work", it.name), BASELINE)));
        lines.push(("exact".into(), EXACT));
    }
    let ends = scheme.sides().map(|(_, end, _)| format!(", {end}")).collect::<String>();
    let mut figure = Figure::new(title(scheme) + &ends, 3, panels);
    lines.into_iter().for_each(|(name, pen)| figure.name_line(name, pen));
    if shows(ModelFigure::Eigenvalues) {
        figure.name_area("stable region", SHADE);
    }
    Ok(figure)
}

fn spectrum(scheme: &Scheme) -> Panel {
    let own: Vec<_> = eigenvalues(scheme).into_iter().map(|z| (z.re, z.im)).collect();
    let periodic = plot::eigenvalues(&scheme.interior());
    let title = format!("Eigenvalues of dt · D, N = {}", scheme.grid().points());
    let mut panel = region_panel(&title, scheme, &[&own[..], &periodic].concat());
    panel.marks(periodic, INTERIOR, 1.5);
    panel.marks(own, MODEL, 2.5);
    panel
}

fn growth(scheme: &Scheme, bound: Option<f64>) -> Panel {
    let curve = transient_growth(scheme);
    let label =
        if scheme.is_insulated() { "norm of k steps on differences" } else { "norm of k steps" };
    let mut panel = Panel::new(
        format!("Transient growth, N = {}", scheme.grid().points()),
        Scale::log("steps k", curve.iter().map(|point| point.0), [1.0, 1e9]),
        Scale::log(label, curve.iter().map(|point| point.1).chain(bound), [1e-2, 1e9]),
    );
    if let Some(bound) = bound {
        panel.line(panel.x.range.map(|steps| (steps, bound)), BOUND);
    }
    panel.line(curve, MODEL);
    panel
}

/// A picture of one side's closure, without the datum, whose weight has other units.
fn rows(scheme: &Scheme, side: usize) -> Panel {
    let weights = scheme.closure_rows().into_iter().flat_map(|rows| &rows[side]);
    let rows: Vec<Vec<f64>> = weights
        .map(|row| row[..row.len() - 1].iter().map(|it| scheme.dt() * it).collect())
        .collect();
    let size = max_norm(rows.concat());
    let scale = |label, count: usize| Scale::linear(label, [-0.5, count as f64 - 0.5]);
    let scales = [scale("column, from that end", rows[0].len()), scale("row", rows.len())];
    Panel::image(&format!("dt times the {} rows", SIDES[side]), scales, rows, Shades::Signed(size))
}

/// The solution and the error on the pulse. The model comes last in `entries`, so that it lies on top.
fn pulse(entries: &[(&Scheme, Pen)], test: Pulse) -> [Panel; 2] {
    let traces: Vec<_> =
        entries.iter().map(|entry| Trace::of_pulse(entry.0, test, Given::OneFrame)).collect();
    let (model, trace) = (entries[entries.len() - 1].0, &traces[traces.len() - 1]);
    let errors = traces.iter().flat_map(|trace| &trace.errors).map(|point| point.1);
    let mut error = Panel::new(
        "Error on the pulse",
        Scale::linear("t", [0.0, test.until]),
        Scale::log("largest error", errors, [1e-12, 10.0]),
    );
    traces
        .iter()
        .zip(entries)
        .for_each(|(trace, entry)| error.line(trace.errors.iter().copied(), entry.1));
    let scales =
        (Scale::linear("x", [0.0, model.grid().period()]), Scale::linear("u", [-0.2, 1.2]));
    let mut solution = Panel::new("The pulse at its largest error", scales.0, scales.1);
    for (values, pen) in [(&trace.solution, MODEL), (&trace.truth, EXACT)] {
        solution.line(
            values.iter().enumerate().map(|(k, &u)| (k as f64 * model.grid().spacing(), u)),
            pen,
        );
    }
    [solution, error]
}

/// Draws a scheme, with boundaries or without. Dispersion is that of the interior.
pub(crate) fn model_figure(scheme: &Scheme, which: ModelFigure) -> Result<Figure> {
    if scheme.has_boundaries() && which != ModelFigure::Dispersion {
        boundary_figure(scheme, which)
    } else {
        periodic_figure(&scheme.interior(), which)
    }
}
