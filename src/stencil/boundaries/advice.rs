//! What a user should know before relying on a model with boundaries.

use super::conservation::conserved_quadrature;
use super::stability::most_proved_points;
use crate::core::{Advice, Certificate, Notes};
use crate::settings::End;
use crate::stencil::evaluate::Evaluation;
use crate::stencil::model::Model;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::Stability;

/// Adds the concerns about a stable scheme with boundaries.
pub(crate) fn add_boundary_concerns(
    model: &Model,
    stability: &Stability,
    evaluation: &Evaluation,
    notes: &mut Notes,
) {
    let is_checked = stability.certificate == Certificate::Checked;
    notes.extend(
        is_checked.then(|| Advice::OnlyChecked { most_points: most_proved_points(model.scheme()) }),
    );
    let holds_elsewhere = stability.ends.is_some_and(|ends| ends.half_line_modes == Some(0));
    notes.extend((!holds_elsewhere).then_some(Advice::GrowsOnOtherGrids));
    notes.extend(unresolved_layer(model.scheme()).into_iter().chain(loses_heat(model.scheme())));
    notes.extend(
        (evaluation.max_error > 0.1)
            .then_some(Advice::LargePulseError { error: evaluation.max_error }),
    );
}

pub(crate) fn unresolved_layer(scheme: &Scheme) -> Option<Advice> {
    let (equation, grid) = (scheme.equation(), scheme.grid());
    let peclet = equation.speed().abs() * grid.spacing() / equation.diffusivity();
    (grid.ends()?[equation.downstream()?] == End::Neumann && peclet > 2.0)
        .then_some(Advice::UnresolvedLayer { peclet })
}

pub(crate) fn loses_heat(scheme: &Scheme) -> Option<Advice> {
    let is_rod = scheme.grid().ends() == Some([End::Neumann; 2]);
    (is_rod && conserved_quadrature(scheme).is_none()).then_some(Advice::LosesHeat)
}
