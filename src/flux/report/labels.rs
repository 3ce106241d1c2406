//! What a flux's frames are called, and where they lie.

use crate::data::{Axis, leaf};
use crate::driver::{FrameLabels, FrameVariable};
use crate::flux::geometry::ChartAxis;
use crate::flux::problem::TransportProblem;

const TAKEN: [&str; 4] = ["time", "cell_volume", "lon_centre", "lat_centre"];

fn variable(
    name: &str,
    dimensions: &[String],
    attributes: &[(&'static str, Option<&str>)],
    values: Vec<f64>,
) -> FrameVariable {
    let attributes =
        attributes.iter().filter_map(|&(name, text)| Some((name, text?.into()))).collect();
    FrameVariable { name: name.into(), dimensions: dimensions.into(), attributes, values }
}

/// A file's own name, if NetCDF allows it and nothing else has it.
fn usable<'a>(name: &'a str, others: &[String]) -> Option<&'a str> {
    let is_word = name.starts_with(char::is_alphabetic)
        && name.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it));
    let is_free = !TAKEN.contains(&name) && !others.iter().any(|it| it == name);
    (is_word && is_free && name.len() < 200).then_some(name)
}

pub(super) fn frame_labels(problem: &TransportProblem) -> FrameLabels {
    let TransportProblem { physics, chart, field_names, .. } = problem;
    let own_names: Vec<String> = chart.axes.iter().map(|it| it.name.clone()).collect();
    let are_usable =
        (0..own_names.len()).all(|axis| usable(&own_names[axis], &own_names[..axis]).is_some());
    let name_of =
        |axis: &ChartAxis| if are_usable { axis.name.clone() } else { axis.role.to_string() };
    let dimensions: Vec<String> =
        ["time".into()].into_iter().chain(chart.axes.iter().rev().map(name_of)).collect();
    let (measure, clock) = field_names.clock.clone().unwrap_or((Default::default(), [0.0, 1.0]));
    let units = measure
        .units
        .map(|units| measure.since.map_or(units.clone(), |date| format!("{units} since {date}")));
    let of_time = [
        ("axis", Some("T")),
        ("units", units.as_deref()),
        ("calendar", measure.calendar.as_deref()),
    ];
    let mut coordinates = vec![variable("time", &dimensions[..1], &of_time, Vec::new())];
    for (axis, own) in chart.axes.iter().enumerate() {
        let is_on_the_map = chart.is_map && axis < 2;
        let units = match own.units.as_deref() {
            _ if chart.is_sphere && axis < 2 => Some(["degrees_east", "degrees_north"][axis]),
            units => units,
        };
        let (letter, way) = (
            own.role.to_string().to_uppercase(),
            (own.role == Axis::Z && own.is_downward).then_some("down"),
        );
        let attributes = [("axis", Some(&letter[..])), ("units", units), ("positive", way)];
        if own.is_stated || !is_on_the_map {
            coordinates.push(variable(
                &name_of(own),
                &[name_of(own)],
                &attributes,
                if axis == 0 { chart.unrolled(own.stored.clone()) } else { own.stored.clone() },
            ));
        }
    }
    let mut others = Vec::new();
    for (values, [name, spare, units, meaning]) in chart.lon_lat.iter().flatten().zip([
        ["lon", "lon_centre", "degrees_east", "longitude"],
        ["lat", "lat_centre", "degrees_north", "latitude"],
    ]) {
        let attributes = [("units", Some(units)), ("standard_name", Some(meaning))];
        let level = &dimensions[dimensions.len() - 2..];
        others.push(variable(
            usable(name, &dimensions).unwrap_or(spare),
            level,
            &attributes,
            chart.unrolled(values.clone()),
        ));
    }
    if physics.cells.is_some() {
        let volumes = (0..physics.domain.cells())
            .map(|cell| physics.domain.cell_volume() * physics.weight(cell));
        let attributes =
            [("long_name", Some("length, area or volume of each cell, as the budget counts it"))];
        others.push(variable(
            "cell_volume",
            &dimensions[1..],
            &attributes,
            chart.unrolled(chart.shown(volumes.collect())),
        ));
    }
    let names: Vec<String> = others.iter().map(|it| it.name.clone()).collect();
    let name = field_names.name.as_deref().map(leaf).filter(|&it| it != "array");
    let name = name.and_then(|it| usable(it, &[&dimensions[..], &names].concat()));
    let listed = Some(names.join(" ")).filter(|it| !it.is_empty());
    let attributes = [("units", field_names.units.as_deref()), ("coordinates", listed.as_deref())];
    coordinates.extend(others);
    FrameLabels {
        field: variable(name.unwrap_or("tracer"), &dimensions, &attributes, Vec::new()),
        coordinates,
        clock,
    }
}
