//! What is printed of a scheme's boundaries.

use super::conservation::conserved_quadrature;
use super::stability::most_proved_points;
use crate::core::{Page, Short, cells, join, radius};
use crate::stencil::problem::SIDES;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::{BoundaryStability, Stability};

/// Adds the lines of a summary on the proof, the check and the spectral radius.
pub(crate) fn add_boundary_stability(
    scheme: &Scheme,
    stability: &Stability,
    ends: BoundaryStability,
    report: &mut Page,
) {
    let (points, most) = (scheme.grid().points(), most_proved_points(scheme));
    let what = if ends.of_differences { "the differences of neighbours" } else { "any state" };
    report.row(
        "proof",
        match ends.shown_bound() {
            Some(bound) => format!(
                "on these {points} points, no number of steps grows {what} over {bound} times"
            ),
            None if points > most => format!("none above {most} points"),
            None => "fails on this grid".into(),
        },
    );
    report.row(
        if points > most { "check" } else { "other grids" },
        match ends.half_line_modes {
            Some(0) => {
                "no mode grows in the interior or at either end alone; a check, and no proof".into()
            }
            Some(count) => format!("FAIL the check: the ends alone have {count} growing modes"),
            None => {
                "FAIL the check: the interior is unstable, or the ends' modes cannot be counted"
                    .into()
            }
        },
    );
    if let Some([left, _]) = conserved_quadrature(scheme) {
        let weights = join(left.into_iter().map(Short), ", ");
        report.row(
            "heat",
            format!("conserved as h Σ q u, where q is {weights} from an end, and then 1"),
        );
    }
    let place = if points > most { "in the interior and on a shorter grid" } else { "on the grid" };
    report.row("spectral radius", format!("{} {place}", radius(stability.grid_radius)));
}

pub(crate) fn add_closures(scheme: &Scheme, report: &mut Page) {
    for (side, _, rows) in scheme.sides() {
        let mut table = vec![cells![format!("{} closure × dt", SIDES[side])]];
        table[0]
            .extend((0..rows[0].len() - 1).map(|column| column.to_string()).chain(["data".into()]));
        let line = |(i, row): (usize, &Vec<f64>)| {
            let weights = row.iter().map(|weight| format!("{:.3}", scheme.dt() * weight));
            [i.to_string()].into_iter().chain(weights).collect()
        };
        table.extend(rows.iter().enumerate().map(line));
        report.table(&table);
    }
}
