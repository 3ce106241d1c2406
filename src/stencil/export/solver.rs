//! A scheme as a small solver in another language.
//!
//! A line of a template that starts with `?flux `, `?split `, `?higher ` or `?multistep ` is kept only for
//! such schemes, and one that starts with `?stages ` only for Runge-Kutta ones.

use std::path::Path;

use crate::core::{Integrator, Language, Notes, templates};
use crate::stencil::boundaries::{BOUNDARY_TEMPLATES, closure_values};
use crate::stencil::scheme::Scheme;

/// The solver for `scheme`, headed by `paragraphs`.
pub(super) fn solver_source(
    language: &Language,
    scheme: &Scheme,
    paragraphs: &[&str],
    path: &Path,
    notes: &mut Notes,
) -> String {
    let (equation, integrator) = (scheme.equation(), scheme.integrator());
    let ((stages, square), spacing) = (square_tableau(integrator), scheme.grid().spacing());
    let mut values = vec![
        ("integrator", integrator.label()),
        ("spacing", language.number(spacing)),
        ("dt", language.number(scheme.dt())),
        ("points", scheme.grid().points().to_string()),
        ("half_width", (scheme.width() / 2).to_string()),
        ("history", integrator.steps().to_string()),
        ("stages", stages.to_string()),
        ("w", language.list(&scheme.weight())),
        ("flux", language.list(&scheme.flux().unwrap_or_default())),
        ("alpha", language.list(integrator.alpha().unwrap_or_default())),
        ("tableau", language.list(&square)),
        ("scales", language.list(&equation.scales(spacing))),
        ("flux_scale", language.number(equation.flux_scale(spacing).unwrap_or_default())),
        ("stepping", include_str!("templates/stepping.txt").trim_end().into()),
    ];
    values.extend(equation.coefficients().map(|(name, value)| (name, language.number(value))));
    values.extend(scheme.stencils().map(|(term, stencil)| (term.stencil, language.list(stencil))));
    let multistep = integrator.alpha().is_some();
    let tags = [
        ("?flux ", !equation.is_linear()),
        ("?split ", equation.is_split()),
        ("?higher ", equation.has_higher_terms()),
        ("?multistep ", multistep),
        ("?stages ", !multistep),
    ];
    let tags: Vec<_> =
        tags.into_iter().filter_map(|(tag, is_kept)| is_kept.then_some(tag)).collect();
    let mut solvers = templates!();
    if scheme.has_boundaries() {
        values.extend(closure_values(scheme, language));
        solvers = BOUNDARY_TEMPLATES;
    }
    language.fill(solvers, paragraphs, values, &tags, path, notes)
}

/// The number of Runge-Kutta stages, and the rows of their tableau, each filled up with zeros.
pub(super) fn square_tableau(integrator: &Integrator) -> (usize, Vec<f64>) {
    let stages = integrator.tableau().count();
    let filled = |row: &'_ [f64]| [row, &vec![0.0; stages - row.len()]].concat();
    (stages, integrator.tableau().flat_map(filled).collect())
}
