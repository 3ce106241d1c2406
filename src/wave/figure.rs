//! A wave scheme's error of phase, a snapshot of its field, and its traces.

use std::f64::consts::TAU;

use super::band::{HIGHEST, unit_centres};
use super::grid::Line;
use super::model::Wave;
use super::report::Setup;
use super::run::{Shot, Traces};
use super::scheme::{WaveScheme, turn};
use crate::core::{
    BLACK, COLOURS, Figure, Notes, Panel, Pen, Result, Scale, Shades, Short, drawn_range, max_norm,
    named_enum,
};
use crate::settings::Settings;

named_enum! {
    /// The figures of a wave scheme.
    pub(super) enum WaveFigure for "figure" {
        All = "all",
        Error = "error",
        Field = "field",
        Traces = "traces",
    }
}

const MODEL: Pen = Pen(COLOURS[0], 0);
const TAYLOR: Pen = Pen(COLOURS[1], 0);
const TRUTH: Pen = Pen(BLACK, 0);
/// The most pixels along an axis of an image, and the most traces.
const MOST_PIXELS: usize = 200;
const MOST_TRACES: usize = 8;

pub(super) fn wave_figure(
    wave: &Wave,
    which: WaveFigure,
    settings: &Settings,
    notes: &mut Notes,
) -> Result<Figure> {
    let shows = |part| [WaveFigure::All, part].contains(&which);
    let mut title = format!(
        "A wave scheme in {}-D at the Courant number {}",
        wave.dimensions(),
        Short(wave.cfl())
    );
    let (mut panels, mut has_truth) = (Vec::new(), false);
    if shows(WaveFigure::Error) {
        panels.push(error_by_frequency(wave));
        panels.extend((wave.dimensions() > 1).then(|| error_by_angle(wave)));
    }
    if which != WaveFigure::Error {
        let setup = Setup::new(wave, settings, notes)?;
        let run = setup.run(None, settings)?;
        title += &format!(", up to t = {}", Short(setup.shot.until));
        if shows(WaveFigure::Field) {
            let size = max_norm(run.field.iter().copied().filter(|it| it.is_finite()))
                .max(f64::MIN_POSITIVE);
            let [slowest, fastest] = drawn_range(setup.shot.medium.speeds.iter().copied());
            let speeds = Shades::Rising([slowest, fastest.max(1.01 * slowest)]);
            panels.push(snapshot("The speed", &setup.shot, &setup.shot.medium.speeds, speeds));
            panels.push(snapshot(
                "The field at the end",
                &setup.shot,
                &run.field,
                Shades::Signed(size),
            ));
        }
        if shows(WaveFigure::Traces) {
            let truth = setup.truth(settings)?;
            has_truth = truth.is_some();
            panels.push(gather(&run.traces, truth.as_ref()));
        }
    } else if let Some(key) = settings.given().next() {
        return Err(key.refusal("the figure of the error has no medium or source"));
    }
    let mut figure = Figure::new(title, 2, panels);
    let names = [
        ("model", MODEL, which != WaveFigure::Field),
        ("Taylor's weights", TAYLOR, shows(WaveFigure::Error)),
        ("truth", TRUTH, has_truth),
    ];
    names.into_iter().filter(|it| it.2).for_each(|(name, pen, _)| figure.name_line(name, pen));
    Ok(figure)
}

/// The relative error of the phase speed, for a direction in the plane of the first two axes.
fn speed_error(wave: &Wave, scheme: &WaveScheme, speed: f64, frequency: f64, degrees: f64) -> f64 {
    let ((sin, cos), band) = (degrees.to_radians().sin_cos(), wave.band);
    let stiffness = scheme.stiffness(
        &band.wave_vector(speed, frequency, &[cos, sin]),
        band.square(scheme.cfl, speed),
    );
    turn(stiffness) / (TAU * frequency * band.dt(scheme.cfl)) - 1.0
}

/// The largest error over the speeds and the directions, beside that of Taylor's weights with the same passes and step.
fn error_by_frequency(wave: &Wave) -> Panel {
    let angles = if wave.dimensions() > 1 { 0..=9 } else { 0..=0 };
    let curve = |scheme: &WaveScheme| -> Vec<(f64, f64)> {
        let worst = |frequency: f64| {
            let speeds = (0..=8).map(|k| wave.band.speed_ratio.powf(f64::from(k) / 8.0));
            max_norm(speeds.flat_map(|speed| {
                angles
                    .clone()
                    .map(move |k| speed_error(wave, scheme, speed, frequency, 5.0 * f64::from(k)))
            }))
        };
        unit_centres(90).map(|it| (HIGHEST * it, worst(HIGHEST * it))).collect()
    };
    let curves =
        [&wave.scheme, &WaveScheme::taylor(wave.dimensions(), wave.cfl(), wave.scheme.reaches())]
            .map(curve);
    let errors = Scale::log("relative error", curves.iter().flatten().map(|it| it.1), [1e-6, 1.0]);
    let mut panel = Panel::new(
        "Error of the phase speed, at its worst",
        Scale::linear("frequency over the peak", [0.0, HIGHEST]),
        errors,
    );
    curves.into_iter().zip([MODEL, TAYLOR]).for_each(|(points, pen)| panel.line(points, pen));
    panel
}

fn error_by_angle(wave: &Wave) -> Panel {
    let ratio = wave.band.speed_ratio.max(1.01);
    let row = |share: f64| {
        unit_centres(45)
            .map(|it| {
                100.0 * speed_error(wave, &wave.scheme, 1.0 + share * (ratio - 1.0), 1.0, 45.0 * it)
            })
            .collect()
    };
    let rows: Vec<Vec<f64>> = unit_centres(40).map(row).collect();
    let size = max_norm(rows.iter().flatten().copied());
    let scales = [
        Scale::linear("angle from the x axis (degrees)", [0.0, 45.0]),
        Scale::linear("speed over the slowest", [1.0, ratio]),
    ];
    Panel::image("Error of the phase speed at the peak (%)", scales, rows, Shades::Signed(size))
}

/// A line, a plane, or of a box the plane through the source or the middle. A depth is drawn downwards, as a negative height.
fn snapshot(title: &str, shot: &Shot, values: &[f64], shades: Shades) -> Panel {
    let (lines, x) = (&shot.medium.lines, &shot.medium.lines[0]);
    let scale = |line: &Line, sign: f64| {
        let label = if sign < 0.0 { format!("−{}", line.name) } else { line.name.clone() };
        let label =
            shot.medium.units.as_ref().map_or(label.clone(), |units| format!("{label} ({units})"));
        Scale::linear(
            &label,
            drawn_range(
                [0.0, line.points as f64].into_iter().map(|k| sign * (line.origin + k * line.step)),
            ),
        )
    };
    let [_, .., last] = &lines[..] else {
        let mut panel =
            Panel::new(title, scale(x, 1.0), Scale::around("value", values.iter().copied()));
        panel.line(x.centres().zip(values.iter().copied()).step_by(x.points.div_ceil(2000)), MODEL);
        return panel;
    };
    let sign = if last.name == "z" && last.at(0.5) > 0.0 { -1.0 } else { 1.0 };
    let cells = |line: &Line, sign: f64| {
        let mut cells: Vec<usize> = unit_centres(line.points.min(MOST_PIXELS))
            .map(|it| (it * line.points as f64) as usize)
            .collect();
        if sign * line.step < 0.0 {
            cells.reverse();
        }
        cells
    };
    let slice = match (&lines[..], &shot.source) {
        ([_, y, _], Some(source)) => (y.index(source[1]).round() as usize).min(y.points - 1),
        ([_, y, _], None) => y.points / 2,
        _ => 0,
    };
    let row = |k: usize| {
        cells(x, 1.0)
            .into_iter()
            .map(|i| values[k * values.len() / last.points + slice * x.points + i])
            .collect()
    };
    Panel::image(
        title,
        [scale(x, 1.0), scale(last, sign)],
        cells(last, sign).into_iter().map(row).collect(),
        shades,
    )
}

/// Some of the traces, each at its receiver's number and all on one scale.
fn gather(traces: &Traces, truth: Option<&Traces>) -> Panel {
    let (count, end) = (traces.receivers.len(), traces.dt * (traces.rows().len() - 1) as f64);
    let gap = count.div_ceil(MOST_TRACES);
    let mut panel = Panel::new(
        "Traces",
        Scale::linear("time", [0.0, end]),
        Scale::linear("receiver", [-(gap as f64), count as f64 + 0.5 * gap as f64]),
    );
    let size = max_norm(traces.rows().flat_map(|it| it.1.iter().step_by(gap)).copied())
        .max(f64::MIN_POSITIVE)
        / gap as f64;
    for receiver in (0..count).step_by(gap) {
        for (record, pen) in [(Some(traces), MODEL), (truth, TRUTH)] {
            let points =
                record.iter().flat_map(|it| it.rows().step_by(it.rows().len().div_ceil(3000)));
            panel.stroke(
                points.map(|(time, row)| (time, receiver as f64 + row[receiver] / size)),
                pen,
                if pen.0 == MODEL.0 { 2.0 } else { 0.6 },
            );
        }
    }
    panel
}
