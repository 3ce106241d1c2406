//! What a model's numbers mean, where its equation alone does not say.

use crate::core::{Short, join, shown};
use crate::stencil::model::Model;
use crate::stencil::scheme::Scheme;

/// The equation that a user's weights solve, if that is not the stated one.
pub(super) fn learned_equation(scheme: &Scheme) -> Option<String> {
    let [speed, diffusivity] = scheme.learned_equation()?.map(Short);
    Some(format!(
        "these weights do not solve the model's stated equation: long waves have the speed {speed} and the diffusivity {diffusivity}"
    ))
}

/// The units of t and x, if the model was trained on a file that states any.
pub(super) fn units(model: &Model) -> Option<String> {
    let stated = ["t", "x"].into_iter().zip(model.measures());
    let each: Vec<_> =
        stated.filter_map(|(name, it)| Some(format!("{name} in {}", shown(&it.units?)))).collect();
    (!each.is_empty()).then(|| {
        format!("all numbers have {}, as the model's training data did", join(each, " and "))
    })
}
