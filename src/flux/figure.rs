//! A flux's error over the rectangle of Courant number and wavenumber, and a field that it has carried.

use std::f64::consts::PI;

use super::geometry::Domain;
use super::limiter::Limiter;
use super::model::Flux;
use super::problem::TransportProblem;
use super::rule::Rule;
use super::run::{TransportMethod, UnsplitScheme};
use super::table::{Table, flux_wave_error};
use crate::core::{
    BLACK, COLOURS, Error, Figure, Notes, Panel, Pen, Result, Scale, Shades, Short, difference,
    drawn_range, max_norm, named_enum, rounded,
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

/// The most cells that are drawn along an axis.
const MOST_DRAWN: usize = 128;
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
                "is of waves, and a monotone flux is not linear; use field",
            ));
        }
    }
    if which == FluxFigure::Error {
        return match settings.given().next() {
            Some(key) => Err(key.refusal("the figure of the error has no field or flow")),
            None => Ok(Figure::new(title, 3, panels)),
        };
    }
    let problem = settings.transport_problem(notes)?;
    flux.rule.check_problem(&problem)?;
    let domain = &problem.physics.domain;
    title +=
        &format!(": {} on {} cells, at t = {}", problem.title, domain.size(), Short(problem.until));
    let fields = fields(&problem, &flux.rule, (baseline_name, &baseline))?;
    if domain.dimensions() > 1 {
        // The truth's own error would be blank, so the classical flux's takes that place.
        let [truth, model, classical, weno] = &fields;
        panels.extend(maps(
            domain,
            [truth, model, weno],
            [classical, model, weno],
            problem.ranks_by_l1,
        ));
        return Ok(Figure::new(title, 3, panels));
    }
    panels.extend(curves(domain, &fields));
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
        panel("The same for Lagrange's flux", theirs, Shades::Rising([-8.0, 0.0])),
        panel("log₁₀ of the model's over Lagrange's", ratios, Shades::Signed(2.0)),
    ]
}

struct Shown {
    name: &'static str,
    values: Vec<f64>,
    /// The values less the truth, if there is one.
    errors: Option<Vec<f64>>,
}

/// The truth at the end or else the start, and then the model's, a classical flux's and WENO5's results.
fn fields(
    problem: &TransportProblem,
    model: &Rule,
    baseline: (&'static str, &Rule),
) -> Result<[Shown; 4]> {
    let at_end = problem.truth.times(problem.until).iter().position(|&time| time == problem.until);
    let truth = at_end.map(|frame| problem.truth.frame(frame)).transpose()?;
    let carried = |name, method: TransportMethod| {
        let values = method.run(problem, None)?.field;
        Ok::<_, Error>(Shown {
            name,
            errors: truth.as_ref().map(|truth| difference(&values, truth)),
            values,
        })
    };
    let name = if truth.is_some() { "truth" } else { "start" };
    Ok([
        Shown { name, values: truth.clone().unwrap_or(problem.start.clone()), errors: None },
        carried("model", TransportMethod::Flux(model))?,
        carried(baseline.0, TransportMethod::Flux(baseline.1))?,
        carried("WENO5", TransportMethod::Baseline(UnsplitScheme::Weno5))?,
    ])
}

/// A row of fields, and a row of errors on one scale, each with the measure that ranks it.
/// In three dimensions they show the plane that holds the first field's peak.
fn maps(
    domain: &Domain,
    fields: [&Shown; 3],
    erring: [&Shown; 3],
    ranks_by_l1: bool,
) -> Vec<Panel> {
    let ([x, y], first) = ([domain.lines[0], domain.lines[1]], &fields[0].values);
    let peak = (0..first.len()).max_by_key(|&cell| first[cell].abs().to_bits()).unwrap_or(0);
    let (plane, level) = (domain.stride(2), peak / domain.stride(2));
    let place = domain
        .lines
        .get(2)
        .map(|z| format!(" at z = {}", Short((level as f64 + 0.5) * z.spacing())));
    let image = |title: String, values: &[f64], shades| {
        let rows = values[level * plane..][..plane]
            .chunks(x.points)
            .step_by(y.points.div_ceil(MOST_DRAWN));
        let rows =
            rows.map(|row| row.iter().copied().step_by(x.points.div_ceil(MOST_DRAWN)).collect());
        let scales = [Scale::linear("x", [0.0, x.period]), Scale::linear("y", [0.0, y.period])];
        Panel::image(&title, scales, rows.collect(), shades)
    };
    let range = Shades::Rising(Scale::around("", first.iter().copied()).range);
    let of_fields = fields.map(|field| {
        let [least, most] = drawn_range(field.values.iter().copied())
            .map(|it| Short(if it.abs() < 1e-30 { 0.0 } else { rounded(it, 3) }));
        let title = format!("{}{}: {least} to {most}", field.name, place.as_deref().unwrap_or(""));
        image(title, &field.values, range)
    });
    let largest = |field: &Shown| max_norm(field.errors.iter().flatten().copied());
    let scale =
        max_norm(erring.map(largest).into_iter().filter(|it| it.is_finite())).clamp(1e-300, 1e300);
    let sum = |values: &[f64]| values.iter().map(|it| it.abs()).sum::<f64>();
    let of_errors = erring.into_iter().filter_map(|field| {
        let (errors, name) = (field.errors.as_ref()?, field.name);
        let (measure, size) = if ranks_by_l1 {
            ("L1", sum(errors) / sum(first))
        } else {
            ("largest", largest(field))
        };
        Some(image(
            format!("{name}: {measure} error {}", Short(rounded(size, 2))),
            errors,
            Shades::Signed(scale),
        ))
    });
    of_fields.into_iter().chain(of_errors).collect()
}

fn curves(domain: &Domain, fields: &[Shown; 4]) -> Vec<Panel> {
    let line = domain.lines[0];
    let panel = |title: &str, label: &str, values: fn(&Shown) -> Option<&Vec<f64>>| {
        let drawn =
            || fields.iter().zip(PENS).filter_map(|(field, pen)| Some((values(field)?, pen)));
        let all = drawn().flat_map(|it| it.0).copied();
        let mut panel =
            Panel::new(title, Scale::linear("x", [0.0, line.period]), Scale::around(label, all));
        for (values, pen) in drawn() {
            let points =
                values.iter().zip(0..).map(|(&q, k)| ((f64::from(k) + 0.5) * line.spacing(), q));
            panel.line(points.step_by(line.points.div_ceil(2000)), pen);
        }
        drawn().next().map(|_| panel)
    };
    let both = [
        panel("The field", "q", |it| Some(&it.values)),
        panel("Its error", "q − truth", |it| it.errors.as_ref()),
    ];
    both.into_iter().flatten().collect()
}
