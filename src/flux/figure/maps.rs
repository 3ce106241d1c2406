//! Fields in a plane as images, with their land.

use super::raster::Raster;
use crate::core::{Panel, Scale, Shades, Short, drawn_range, max_norm, rounded};
use crate::flux::geometry::CellKind;
use crate::flux::problem::TransportProblem;

pub(super) struct DrawnField {
    pub name: &'static str,
    /// With NaN on land.
    pub values: Vec<f64>,
    /// The values less the truth, if there is one.
    pub errors: Option<Vec<f64>>,
}

/// A row of fields, and a row of errors on one scale, each with the measure that ranks it.
/// In three dimensions they show the plane that holds the first field's peak.
pub(super) fn maps(
    problem: &TransportProblem,
    fields: [&DrawnField; 3],
    with_errors: [&DrawnField; 3],
) -> Vec<Panel> {
    let (TransportProblem { chart, physics, .. }, first) = (problem, &fields[0].values);
    let in_water = |values: &[f64]| -> Vec<(f64, f64)> {
        let cells = values
            .iter()
            .zip(chart.run_cells())
            .map(|(&value, cell)| (value, physics.weight(cell)));
        cells.filter(|it| it.1 > 0.0).collect()
    };
    let wet = (0..first.len()).filter(|&cell| !first[cell].is_nan());
    let peak = wet.max_by_key(|&cell| first[cell].abs().to_bits()).unwrap_or(0);
    let (plane, level) = (chart.domain.stride(2), peak / chart.domain.stride(2));
    let place = chart.axes.get(2).map(|z| format!(" at {} = {}", z.name, Short(z.centres[level])));
    // A cell that nothing enters, and that holds nothing, looks like the land that it stands for.
    let is_idle = |(value, cell): (&f64, usize)| {
        *value == 0.0 && physics.cells.as_ref().is_some_and(|it| it.kinds[cell] == CellKind::Still)
    };
    let is_idle: Vec<bool> = first.iter().zip(chart.run_cells()).map(is_idle).collect();
    let raster = Raster::of(chart, |cell| first[level * plane + cell].is_nan());
    let image = |title: String, values: &[f64], shades| {
        let value = |cell: usize| {
            if is_idle[level * plane + cell] { f64::NAN } else { values[level * plane + cell] }
        };
        raster.panel(&title, value, shades)
    };
    let range = Shades::Rising(Scale::around("", first.iter().copied()).range);
    let of_fields = fields.map(|field| {
        let [least, most] =
            drawn_range(in_water(&field.values).into_iter().map(|it| it.0)).map(|it| {
                Short(if it.abs() < 1e-12 * max_norm(problem.bounds()) {
                    0.0
                } else {
                    rounded(it, 3)
                })
            });
        let title = format!("{}{}: {least} to {most}", field.name, place.as_deref().unwrap_or(""));
        image(title, &field.values, range)
    });
    let largest = |field: &DrawnField| {
        max_norm(field.errors.iter().flat_map(|it| in_water(it)).map(|it| it.0))
    };
    let scale = max_norm(with_errors.map(largest).into_iter().filter(|it| it.is_finite()))
        .clamp(1e-300, 1e300);
    let sum = |values: &[f64]| {
        in_water(values).iter().map(|(value, volume)| volume * value.abs()).sum::<f64>()
    };
    let of_errors = with_errors.into_iter().filter_map(|field| {
        let (errors, name) = (field.errors.as_ref()?, field.name);
        let (measure, size) = if problem.ranks_by_l1 {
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
