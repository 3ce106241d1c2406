//! The verdict on a check of gradients and its JSON, for a model of any kind.

use serde::Serialize;
use serde::ser::SerializeMap;

use crate::core::advice::Advice;
use crate::core::error::Result;
use crate::core::gradient_check::{Agreement, GradientCheck};
use crate::core::model::Kind;

/// The verdict on our gradients and on the caller's.
pub(crate) struct Judgement {
    pub passed: bool,
    pub inconclusive: bool,
    pub against: Option<(Vec<f64>, Agreement)>,
}

impl Judgement {
    pub(crate) fn of(check: &GradientCheck, theirs: Option<Vec<f64>>) -> Result<Self> {
        let against =
            theirs.map(|theirs| check.judge(&theirs).map(|it| (theirs, it))).transpose()?;
        let all_agree =
            check.passed() && against.as_ref().is_none_or(|(_, agreement)| agreement.passed);
        let inconclusive = all_agree && check.resolution() >= 1.0;
        Ok(Self {
            passed: all_agree && !(inconclusive && against.is_some()),
            inconclusive,
            against,
        })
    }
}

pub(crate) fn weak_check(check: &GradientCheck) -> Option<Advice> {
    let resolution = check.resolution();
    (resolution > 1e-3).then_some(Advice::WeakCheck { resolution })
}

#[derive(Serialize)]
struct ByMethod<'a> {
    autograd: &'a [f64],
    fused: Option<&'a [f64]>,
    spectral: &'a Option<Vec<f64>>,
    backprop: &'a Option<Vec<f64>>,
    finite_difference: &'a [f64],
}

impl<'a> From<&'a GradientCheck> for ByMethod<'a> {
    fn from(check: &'a GradientCheck) -> Self {
        let GradientCheck { autograd, fused, spectral, backprop, finite_difference, .. } = check;
        let fused = Some(&fused[..]).filter(|fused| !fused.is_empty());
        Self { autograd, fused, spectral, backprop, finite_difference }
    }
}

pub(crate) fn serialize_check<M: SerializeMap>(
    map: &mut M,
    kind: Kind,
    check: &GradientCheck,
    against: Option<&Agreement>,
    passed: bool,
) -> std::result::Result<(), M::Error> {
    map.serialize_entry("kind", &kind)?;
    map.serialize_entry("loss", &check.loss)?;
    map.serialize_entry("gradients", &ByMethod::from(check))?;
    map.serialize_entry("alpha_gradients", &check.alpha.as_deref().map(ByMethod::from))?;
    map.serialize_entry("relative_difference", &check.relative_difference())?;
    map.serialize_entry("resolution", &check.resolution())?;
    map.serialize_entry("against", &against)?;
    map.serialize_entry("passed", &passed)
}
