//! A model beside centred differences with the same integrator and step.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::region::{SHADE, eigenvalues, region_panel};
use crate::core::{
    COLOURS, EXACT, Error, Figure, Growth, Panel, Pen, Result, Scale, Short, named_enum,
};
use crate::stencil::chaos::chaos_panels;
use crate::stencil::evaluate::{Given, TestProblem, Trace};
use crate::stencil::problem::Series;
use crate::stencil::scheme::Scheme;

named_enum! {
    /// The figures of a model.
    pub(crate) enum ModelFigure for "figure" {
        All = "all",
        Stencil = "stencil",
        Eigenvalues = "eigenvalues",
        Dispersion = "dispersion",
        Solution = "solution",
        Growth = "growth",
    }
}

/// A scheme to draw. The model comes last, so that it lies on top.
struct Drawn {
    scheme: Scheme,
    name: String,
    pen: Pen,
}

/// Draws a scheme on a periodic line.
pub(crate) fn periodic_figure(scheme: &Scheme, which: ModelFigure) -> Result<Figure> {
    if which == ModelFigure::Growth {
        return Err(Error::invalid("figure", which, "needs a model with ends"));
    }
    let mut orders = vec![2, scheme.width() - 1];
    orders.dedup();
    let mut entries = Vec::new();
    for (order, pen) in orders.into_iter().zip([Pen(COLOURS[2], 3), Pen(COLOURS[1], 1)]) {
        entries.push(Drawn {
            scheme: scheme.centred_baseline(order)?,
            name: format!("centred, order {order}"),
            pen,
        });
    }
    entries.push(Drawn { scheme: scheme.clone(), name: "model".into(), pen: Pen(COLOURS[0], 0) });

    let shows = |part| which == ModelFigure::All || which == part;
    let mut panels = Vec::new();
    panels.extend(shows(ModelFigure::Stencil).then(|| stencil(&entries)));
    if shows(ModelFigure::Dispersion) {
        panels.extend(waves(&entries));
    }
    panels.extend(shows(ModelFigure::Eigenvalues).then(|| spectrum(&entries)));
    if shows(ModelFigure::Solution) {
        panels.extend(if scheme.is_chaotic() {
            chaos_panels(scheme, Pen(COLOURS[0], 0))?
        } else {
            run(&entries).into()
        });
    }
    let mut figure = Figure::new(
        title(scheme),
        if scheme.is_chaotic() && panels.len() > 4 {
            4
        } else if panels.len() == 4 {
            2
        } else {
            3
        },
        panels,
    );
    let drawn =
        if scheme.is_chaotic() && which == ModelFigure::Solution { 1 } else { entries.len() };
    entries.iter().rev().take(drawn).for_each(|entry| figure.name_line(&entry.name, entry.pen));
    if shows(ModelFigure::Dispersion) || shows(ModelFigure::Solution) {
        figure.name_line("exact", EXACT);
    }
    if shows(ModelFigure::Eigenvalues) {
        figure.name_area("model's stable region", SHADE);
    }
    Ok(figure)
}

pub(crate) fn title(scheme: &Scheme) -> String {
    let (equation, integrator) = (scheme.equation(), scheme.stepping().label());
    let others = [
        ("δ", equation.dispersivity()),
        ("γ", equation.hyperdiffusivity()),
        ("β", equation.nonlinearity()),
    ];
    let others: String = others
        .iter()
        .filter(|it| it.1 != 0.0)
        .map(|&(name, value)| format!(", {name} = {}", Short(value)))
        .collect();
    format!(
        "c = {}, ν = {}{others}, N = {}, width {}, {integrator}, dt = {}",
        Short(equation.speed()),
        Short(equation.diffusivity()),
        scheme.grid().points(),
        scheme.width(),
        Short(scheme.dt())
    )
}

fn stencil(entries: &[Drawn]) -> Panel {
    let weights = |entry: &Drawn| {
        entry
            .scheme
            .offsets()
            .map(f64::from)
            .zip(entry.scheme.nominal().step_weights())
            .collect::<Vec<_>>()
    };
    let all = || entries.iter().flat_map(weights);
    let mut panel = Panel::new(
        "Stencil",
        Scale::around("offset", all().map(|point| point.0)),
        Scale::around("dt · w", all().map(|point| point.1)),
    );
    for entry in entries {
        panel.line(weights(entry), entry.pen);
        panel.marks(weights(entry), Pen(entry.pen.0, 0), 3.0);
    }
    panel
}

fn spectrum(entries: &[Drawn]) -> Panel {
    let points: Vec<_> = entries.iter().map(|entry| eigenvalues(&entry.scheme)).collect();
    let mut panel =
        region_panel("Eigenvalues of dt · D", &entries[entries.len() - 1].scheme, &points.concat());
    points
        .into_iter()
        .zip(entries)
        .for_each(|(points, entry)| panel.marks(points, Pen(entry.pen.0, 0), 2.0));
    panel
}

/// −arg ζ at each θ, for the root that starts at 1 and so stands for the wave.
fn phases(growth: &Growth, thetas: impl Iterator<Item = f64>) -> Vec<f64> {
    let follow = |log: &mut Complex64, theta| {
        let last = log.exp();
        *log += (growth.nearest_root(theta, last)? / last).ln();
        Some(-log.im)
    };
    thetas.scan(Complex64::ZERO, follow).collect()
}

fn waves(entries: &[Drawn]) -> [Panel; 2] {
    let (thetas, scheme) =
        ((1..300).map(|k| PI * f64::from(k) / 300.0), entries[0].scheme.nominal());
    let panel = |title: &str,
                 label: &str,
                 exact: fn(Complex64) -> f64,
                 curve: &dyn Fn(&Growth) -> Vec<f64>| {
        let mut curves = vec![(
            thetas.clone().map(|theta| exact(scheme.exact_exponent(theta))).collect(),
            EXACT,
        )];
        curves.extend(
            entries.iter().map(|entry| (curve(&Growth::of(&entry.scheme.nominal())), entry.pen)),
        );
        let values = curves.iter().flat_map(|(curve, _)| curve).copied();
        let mut panel = Panel::new(
            title,
            Scale::linear("wavenumber θ", [0.0, PI]),
            Scale::around(label, values),
        );
        curves.into_iter().for_each(|(curve, pen)| panel.line(thetas.clone().zip(curve), pen));
        panel
    };
    [
        panel("Dispersion", "phase moved in a step", |log| -log.im, &|growth| {
            phases(growth, thetas.clone())
        }),
        panel("Dissipation", "largest factor of a step", |log| log.re.exp(), &|growth| {
            thetas.clone().map(|theta| growth.radius(theta)).collect()
        }),
    ]
}

fn run(entries: &[Drawn]) -> [Panel; 2] {
    let scheme = &entries[0].scheme;
    let (until, period) = (TestProblem::horizon(scheme), scheme.grid().period());
    let traces = entries
        .iter()
        .map(|entry| Trace::of(&entry.scheme, Series::bump(), until, Given::OneFrame))
        .collect::<Vec<_>>();
    let curve = |values: &[f64]| {
        let points = values
            .iter()
            .enumerate()
            .map(|(k, &value)| (period * k as f64 / values.len() as f64, value));
        points.step_by(values.len().div_ceil(1000).max(1)).collect::<Vec<_>>()
    };
    // Waves that disperse or grow leave the bump's own range.
    let heights = if scheme.equation().has_higher_terms() {
        Scale::around("u", traces[traces.len() - 1].truth.iter().copied().chain([0.0]))
    } else {
        Scale::linear("u", [-0.1, 0.5])
    };
    let title = format!("The bump at t = {}", Short(until));
    let mut solution = Panel::new(title, Scale::linear("x", [0.0, period]), heights);
    let errors = traces.iter().flat_map(|trace| &trace.errors).map(|point| point.1);
    let mut error = Panel::new(
        "Error on the bump",
        Scale::linear("t", [0.0, until.max(scheme.dt())]),
        Scale::log("largest error", errors, [1e-16, 10.0]),
    );
    for (trace, entry) in traces.iter().zip(entries) {
        // A solution that has blown up would only cover the panel.
        if trace.final_error() < 1.0 {
            solution.line(curve(&trace.solution), entry.pen);
        }
        error.line(trace.errors.iter().copied(), entry.pen);
    }
    solution.line(curve(&traces[traces.len() - 1].truth), EXACT);
    [solution, error]
}
