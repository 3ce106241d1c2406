//! What an export says and holds of a scheme's boundaries.

use crate::core::{Certificate, Field, Language, Templates, templates};
use crate::stencil::problem::{SAMPLES, SIDES};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::{BoundaryStability, Stability};

pub(crate) const USAGE: &str = "The solver applies w and the rows as they stand, so editing speed, \
    diffusivity or spacing here changes nothing. An end's data are one constant, or a value for each step \
    from 0 to the last. A Dirichlet node is set to its datum, and an outflow ignores its own.";

/// The definition of the boundary closures, which follows the interior's in an export.
pub(crate) fn closure_definition(scheme: &Scheme) -> String {
    let Some([left, right]) = scheme.grid().ends() else { return String::new() };
    format!(
        " The points include both ends: the left is {left} and the right {right}. The unknowns are all \
         points but {} at the left and {} at the right. Near each end, its rows take the place of w: \
         counting the unknowns inwards from that end, (Du)[i] is the sum over j of row i's entry j times \
         u[j], plus its last entry times the datum, which is u at a dirichlet end and u_x at a neumann end. \
         Runge-Kutta stage s of step t gets the datum stage_data[s] . (g[t-2], ..., g[t+2]), where g goes \
         on beyond its ends as the quartic through its nearest five values; a multistep step gets g[t].",
        scheme.given_nodes()[0],
        scheme.given_nodes()[1]
    )
}

pub(crate) fn closure_certificate(
    scheme: &Scheme,
    stability: &Stability,
    ends: BoundaryStability,
) -> String {
    let points = scheme.grid().points();
    let what = if ends.of_differences { "the differences of neighbours" } else { "the unknowns" };
    let others = match ends.half_line_modes {
        Some(0) => "For other numbers of points, each end alone passes a check, which is no proof.",
        _ => "Other numbers of points FAIL the check.",
    };
    match ends.shown_bound() {
        Some(bound) => format!(
            "Certified stable on {points} points, with these weights in double precision: with data of 0, \
             the 2-norm of {what} over a step's frames never grows over {} times. {others}",
            bound
        ),
        None if stability.certificate == Certificate::Checked => {
            format!(
                "NOT certified: {points} points are too many for the proof, and the scheme only passes a check."
            )
        }
        None if stability.stable => format!(
            "NOT certified: its eigenvalues on {points} points are inside, but the proof fails. {others}"
        ),
        None => "NOT certified: this scheme is UNSTABLE.".into(),
    }
}

pub(crate) fn closure_fields(scheme: &Scheme) -> Vec<(&'static str, Field)> {
    let mut fields = Vec::new();
    for (side, end, rows) in scheme.sides() {
        fields.push((["left_end", "right_end"][side], Field::Text(end.to_string())));
        fields.push((SIDES[side], Field::Numbers(vec![rows.len(), rows[0].len()], rows.concat())));
    }
    let stage_data = scheme.has_boundaries().then(|| scheme.integrator().stage_data());
    fields.extend(
        stage_data.map(|it| ("stage_data", Field::Numbers(vec![it.len(), SAMPLES], it.concat()))),
    );
    fields
}

/// The values of the boundary closures that a solver's template needs.
pub(crate) fn closure_values(scheme: &Scheme, language: &Language) -> Vec<(&'static str, String)> {
    const NAMES: [[&str; 4]; 2] = [
        ["left", "left_rows", "left_columns", "left_given"],
        ["right", "right_rows", "right_columns", "right_given"],
    ];
    let given = scheme.given_nodes();
    let mut values = vec![
        ("least_points", scheme.least_points().to_string()),
        ("stage_data", language.list(&scheme.integrator().stage_data().concat())),
    ];
    for (side, _, rows) in scheme.sides() {
        let [rows_count, columns, given] =
            [rows.len(), rows[0].len() - 1, given[side]].map(|it| it.to_string());
        values.extend(NAMES[side].into_iter().zip([
            language.list(&rows.concat()),
            rows_count,
            columns,
            given,
        ]));
    }
    values
}

pub(crate) const BOUNDARY_TEMPLATES: Templates = templates!();
