//! A flux's error over the rectangle of Courant number and wavenumber, and a field that it has carried.

mod maps;
mod raster;

use std::f64::consts::PI;

use maps::{DrawnField, maps};

use super::geometry::Chart;
use super::limiter::Limiter;
use super::model::Flux;
use super::problem::TransportProblem;
use super::rule::Rule;
use super::run::{TransportMethod, UnsplitScheme};
use super::table::{Table, flux_wave_error};
use crate::core::{
    BLACK, COLOURS, Error, Figure, Notes, Panel, Pen, Result, Scale, Shades, Short, difference,
    named_enum,
};
use crate::settings::{Classical, Settings};

named_enum! {
    /// The figures of a flux.
    pub(crate) enum FluxFigure for "figure" {
        All = "all",
        Error = "error",
        Field = "field",
    }
}

/// Solid, since a dashed line skips points, and so would blunt a front.
const PENS: [Pen; 4] = [Pen(BLACK, 0), Pen(COLOURS[0], 0), Pen(COLOURS[1], 0), Pen(COLOURS[2], 0)];

pub(crate) fn flux_figure(
    flux: &Flux,
    which: FluxFigure,
    settings: &Settings,
    notes: &mut Notes,
) -> Result<Figure> {
    let (baseline_name, baseline) = match flux.rule {
        Rule::Table(_) => ("Lagrange", Rule::Table(Table::lagrange(flux.width())?)),
        Rule::Limiter(_) => ("order 5", Rule::Limiter(Limiter::classical(Classical::Order5)?)),
    };
    let (mut title, mut panels) =
        (format!("A {} flux of width {}", flux.kind(), flux.width()), Vec::new());
    match (&flux.rule, which) {
        (_, FluxFigure::Field) | (Rule::Limiter(_), FluxFigure::All) => {}
        (Rule::Table(own), _) => panels.extend(rectangles(own, &Table::lagrange(own.width())?)),
        (Rule::Limiter(_), FluxFigure::Error) => {
            return Err(Error::invalid(
                "figure",
                which,
                "shows the error of single waves, and a monotone flux is not linear; use field",
            ));
        }
    }
    if which == FluxFigure::Error {
        return match settings.given().next() {
            Some(key) => Err(key.refusal("the figure of the error has no field or flow")),
            None => Ok(Figure::new(title, 3, panels)),
        };
    }
    let problem = settings.transport_problem(flux.rule.is_monotone(), notes)?;
    flux.rule.check_problem(&problem)?;
    let domain = &problem.chart.domain;
    title +=
        &format!(": {} on {} cells, at t = {}", problem.title, domain.size(), Short(problem.until));
    let fields = fields(&problem, &flux.rule, (baseline_name, &baseline))?;
    if domain.dimensions() > 1 {
        // The truth's own error would be blank, so the classical flux's takes that place.
        let [truth, model, classical, baseline] = &fields;
        panels.extend(maps(&problem, [truth, model, baseline], [classical, model, baseline]));
        return Ok(Figure::new(title, 3, panels));
    }
    panels.extend(curves(&problem.chart, &fields));
    let mut figure = Figure::new(title, 3, panels);
    fields.iter().zip(PENS).for_each(|(field, pen)| figure.name_line(field.name, pen));
    Ok(figure)
}

/// The error for each wavelength travelled: the flux's, Lagrange's, and their ratio.
fn rectangles(table: &Table, lagrange: &Table) -> [Panel; 3] {
    let middles = || (0..64).map(|k| (f64::from(k) + 0.5) / 64.0);
    let logs = |table: &Table| -> Vec<Vec<f64>> {
        let row = |courant| {
            let error = flux_wave_error(table, courant);
            middles().map(|share| error(PI * share).max(1e-14).log10()).collect()
        };
        middles().map(row).collect()
    };
    let (own, theirs) = (logs(table), logs(lagrange));
    let ratios = own.iter().zip(&theirs).map(|(own, theirs)| difference(own, theirs)).collect();
    let panel = |title: &str, values, shades| {
        let scales =
            [Scale::linear("wavenumber θ", [0.0, PI]), Scale::linear("Courant number", [0.0, 1.0])];
        Panel::image(title, scales, values, shades)
    };
    [
        panel("log₁₀ of the model's error a wavelength", own, Shades::Rising([-8.0, 0.0])),
        panel("Error of Lagrange's flux", theirs, Shades::Rising([-8.0, 0.0])),
        panel("log₁₀ of the model's over Lagrange's", ratios, Shades::Signed(2.0)),
    ]
}

/// The truth at the end or else the start, and then the model's, a classical flux's and WENO5's results. Where WENO5
/// cannot be run, OSMP7 takes its place.
fn fields(
    problem: &TransportProblem,
    model: &Rule,
    baseline: (&'static str, &Rule),
) -> Result<[DrawnField; 4]> {
    let at_end = problem.truth.times(problem.until).iter().position(|&time| time == problem.until);
    let truth = at_end.map(|frame| problem.true_field(frame)).transpose()?;
    let truth = truth.map(|it| problem.chart.shown(it));
    let weno = TransportMethod::Baseline(UnsplitScheme::Weno5);
    let carried = |name, method: TransportMethod| {
        let values = method.run(problem, None)?.field;
        Ok::<_, Error>(DrawnField {
            name,
            errors: truth.as_ref().map(|truth| difference(&values, truth)),
            values,
        })
    };
    let name = if truth.is_some() { "truth" } else { "start" };
    Ok([
        DrawnField {
            name,
            values: truth.clone().unwrap_or_else(|| problem.chart.shown(problem.start.clone())),
            errors: None,
        },
        carried("model", TransportMethod::Flux(model))?,
        carried(baseline.0, TransportMethod::Flux(baseline.1))?,
        if weno.refusal(problem).is_none() {
            carried("WENO5", weno)?
        } else {
            carried("OSMP7", TransportMethod::Osmp7)?
        },
    ])
}

fn curves(chart: &Chart, fields: &[DrawnField; 4]) -> Vec<Panel> {
    let x = &chart.axes[0];
    let panel = |title: &str, label: &str, values: fn(&DrawnField) -> Option<&Vec<f64>>| {
        let drawn =
            || fields.iter().zip(PENS).filter_map(|(field, pen)| Some((values(field)?, pen)));
        let all = drawn().flat_map(|it| it.0).copied();
        let mut panel = Panel::new(title, raster::scale(x), Scale::around(label, all));
        for (values, pen) in drawn() {
            let points = x.centres.iter().copied().zip(values.iter().copied());
            panel.line(points.step_by(values.len().div_ceil(2000)), pen);
        }
        drawn().next().map(|_| panel)
    };
    let both = [
        panel("The field", "q", |it| Some(&it.values)),
        panel("Its error", "q − truth", |it| it.errors.as_ref()),
    ];
    both.into_iter().flatten().collect()
}
