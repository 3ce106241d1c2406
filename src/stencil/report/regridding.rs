//! A model with other points, another step or another speed than it was made for.

use crate::core::{Advice, Error, Integrator, Result, differs, rounded_down};
use crate::settings::Settings;
use crate::stencil::boundaries::boundary_eigenvalues;
use crate::stencil::evaluate::Evaluation;
use crate::stencil::model::Model;
use crate::stencil::problem::Grid;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::{is_bounded_everywhere, stable_steps};

/// The model's weights with the points and the step that were asked for. Other points get a step of their own.
pub(super) fn adapted(stored: &Scheme, settings: &Settings) -> Result<Scheme> {
    let points = settings.line_points().unwrap_or(stored.grid().points());
    if points < stored.width() {
        let reason =
            format!("is fewer than the stencil's {}; use at least that many", stored.width());
        return Err(Error::invalid("points", points, reason));
    }
    let grid = Grid::new(points, stored.grid().period())?.with_boundaries(stored.grid().ends());
    let scheme = stored.with_grid(grid)?;
    scheme.with_dt(match settings.dt {
        Some(dt) => dt,
        None if grid == *stored.grid() => stored.dt(),
        None => step_for(stored, &scheme).unwrap_or(scaled_step(stored, &scheme)),
    })
}

/// The step that keeps dt/h^k for the lowest order k among the equation's terms. With one term, that is the same scheme.
fn scaled_step(stored: &Scheme, used: &Scheme) -> f64 {
    let terms = stored.equation().terms().iter().zip(stored.fastest().step_scales());
    let order = terms.filter(|it| it.1 != 0.0).map(|it| it.0.order as i32).min().unwrap_or(0);
    stored.dt() * (used.grid().spacing() / stored.grid().spacing()).powi(order)
}

/// The largest step up to the [scaled](scaled_step) one at which a scan finds the weights stable on the grid of `used`.
pub(super) fn step_for(stored: &Scheme, used: &Scheme) -> Option<f64> {
    let scaled = used.with_dt(scaled_step(stored, used)).ok()?;
    if !scaled.has_boundaries() && is_bounded_everywhere(&scaled) {
        return Some(scaled.dt());
    }
    let [least, most] = stable_steps(&scaled, &boundary_eigenvalues(&scaled))?;
    Some(if most >= (1.0 - 1e-6) * scaled.dt() {
        scaled.dt()
    } else {
        rounded_down(most, 4).max(least)
    })
}

/// Warns if a model's weights lose their accuracy at the step numbers, such as c dt/h, of the scheme that is `used`.
/// Learned weights cancel their integrator's error at one step, and the weights of a one-stage scheme depend on dt.
pub(super) fn lost_accuracy(model: &Model, used: &Scheme) -> Option<Advice> {
    let stored = model.scheme();
    let is_tuned = model.training().is_some()
        || stored.has_boundaries()
        || *stored.stepping() == Integrator::AB1;
    let mut numbers = stored.step_scales().into_iter().zip(used.step_scales());
    let is_in_range = stored
        .speed_range()
        .is_some_and(|[least, most]| (least..=most).contains(&used.equation().speed()));
    let is_same_step = (stored.dt(), stored.grid()) == (used.dt(), used.grid());
    if !is_tuned || (is_in_range && is_same_step) || !numbers.any(|(a, b)| a != b && differs(a, b))
    {
        return None;
    }
    let [own, error] = [stored, used].map(|scheme| Evaluation::of(scheme).max_error);
    (error > 4.0 * own && error > 1e-6).then_some(Advice::LostAccuracy { own, error })
}
