//! The classical baselines of a periodic model, each at the model's step and at its own largest step.

use crate::core::{Band, Integrator, Result, bisect, differs, max_norm};
use crate::settings::Classical;
use crate::stencil::cases::{Recording, Window};
use crate::stencil::evaluate::band_error;
use crate::stencil::problem::DISPERSION;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::{
    SPEEDS, grid_radius, is_bounded_everywhere, is_stable, largest_stable_step,
};

/// The CFL number of Lagrange's baseline. At CFL 1 the scheme is an exact shift, which a real solver, whose
/// speed varies, could not rely on.
const LAGRANGE_CFL: f64 = 0.9;
/// On more points, the largest step is found on this many, with a margin for the waves between theirs.
const MOST_SCANNED: usize = 2048;

/// A scheme in a comparison: a model or a baseline.
pub(crate) struct Entrant {
    /// The scheme at the model's own speed.
    pub scheme: Scheme,
    /// The classical family of a baseline. A model has none.
    pub family: Option<Classical>,
    pub at_limit: bool,
}

impl Entrant {
    pub(super) fn model(scheme: &Scheme) -> Self {
        Self { scheme: scheme.clone(), family: None, at_limit: false }
    }

    /// The baseline of a family, for the problem, the integrator and the step of `scheme`.
    fn baseline(family: Classical, width: usize, scheme: &Scheme) -> Result<Self> {
        let leaning = if scheme.equation().is_linear() && scheme.equation().speed() != 0.0 {
            scheme.nominal()
        } else {
            scheme.clone()
        };
        let scheme = scheme.with_weights(&leaning.classical_weights(family, width)?)?;
        Ok(Self { scheme, family: Some(family), at_limit: false })
    }

    pub(crate) fn name(&self) -> String {
        self.family.map(|family| family.to_string()).unwrap_or_default()
    }

    /// The schemes that together serve the entrant's speeds. An upwind stencil flips with the speed, and
    /// Lagrange's is made anew for each. Neither can follow a nonlinear term, whose speed varies within a run.
    pub(super) fn members(&self) -> Vec<Scheme> {
        let scheme = &self.scheme;
        let follows = |family: &Classical| match family {
            Classical::UpwindOrder(_) => {
                scheme.changes_direction() && scheme.equation().is_linear()
            }
            other => *other == Classical::Lagrange,
        };
        let Some(family) = self.family.filter(follows) else { return vec![scheme.clone()] };
        let remade =
            |at: Scheme| Self::baseline(family, scheme.width(), &at).map_or(at, |it| it.scheme);
        scheme.at_speeds(SPEEDS).into_iter().map(remade).collect()
    }

    pub(super) fn band_error(&self, band: Band) -> f64 {
        max_norm(self.members().iter().map(|member| band_error(member, band)))
    }

    pub(super) fn is_stable_on_its_grid(&self) -> bool {
        self.members().iter().all(|it| is_stable(it, grid_radius(it)))
    }

    /// Whether a scan finds the entrant stable at every wavenumber.
    fn is_stable_everywhere(&self) -> bool {
        self.members().iter().all(is_bounded_everywhere)
    }

    /// The entrant's largest step, and whether stability is what sets that step.
    fn largest_step(&self) -> Option<(f64, bool)> {
        if self.family == Some(Classical::Lagrange) {
            return largest_lagrange_step(&self.scheme);
        }
        let limit = |member: &Scheme| match member.grid().points() {
            ..=MOST_SCANNED => largest_stable_step(member),
            _ => Some(0.998 * largest_stable_step(&member.with_points(MOST_SCANNED).ok()?)?),
        };
        let least =
            self.members().iter().try_fold(f64::INFINITY, |least, it| Some(least.min(limit(it)?)));
        // At CFL 1, one upwind stage is an exact shift just as Lagrange's scheme is, so it gets the same cap.
        let is_one_stage = *self.scheme.stepping() == Integrator::AB1;
        let shift = LAGRANGE_CFL * self.scheme.dt() / self.scheme.fastest().cfl();
        Some(if is_one_stage && least? > shift { (shift, false) } else { (least?, true) })
    }
}

/// The largest step of Lagrange's scheme, whose weights change with the step, and whether stability sets it.
pub(crate) fn largest_lagrange_step(scheme: &Scheme) -> Option<(f64, bool)> {
    let [cfl, diffusion] = scheme.step_numbers();
    let is_stable = |dt: f64| {
        let at = scheme
            .with_dt(dt)
            .and_then(|it| Entrant::baseline(Classical::Lagrange, it.width(), &it));
        at.is_ok_and(|it| it.is_stable_everywhere())
    };
    // No stencil can have a variance 2ν dt/h² of over its half-width squared.
    let top = scheme.dt() * (LAGRANGE_CFL / cfl).min((scheme.reach() as f64).powi(2) / diffusion);
    let top = top.min(scheme.longest_step(DISPERSION));
    let dt = (0..40).map(|rung| top * 0.8f64.powi(rung)).find(|&dt| is_stable(dt))?;
    Some(if dt == top { (dt, false) } else { (bisect(dt, dt / 0.8, 1e-4, is_stable), true) })
}

/// The largest step up to `dt` that lands on the frames of any reference, and on enough of them to be scored.
pub(crate) fn lined_up(dt: f64, model: &Scheme, reference: Option<&Recording>) -> f64 {
    let Some(reference) = reference else { return dt };
    let frame_dt = reference.frame_dt().unwrap_or(model.dt());
    Window::step_below(frame_dt, dt.min(longest_scored(frame_dt, reference)))
}

/// The longest step that lands on 20 frames of a reference, or on all if there are fewer.
pub(super) fn longest_scored(frame_dt: f64, reference: &Recording) -> f64 {
    frame_dt * (reference.frames() / 20).max(1) as f64
}

/// The baselines of a model: each family with each of its integrators, at the model's step and at
/// its own largest step, which is made to line up with any reference.
pub(super) fn baselines(model: &Scheme, reference: Option<&Recording>) -> Result<Vec<Entrant>> {
    let mut baselines = Vec::new();
    for (family, width) in families(model) {
        let mut integrators = match family {
            Classical::Lagrange => vec![Integrator::AB1],
            _ => vec![model.stepping().clone(), model.stepping().namesake(), Integrator::RK4],
        };
        integrators.dedup();
        for integrator in integrators {
            let problem = model.with_integrator(integrator);
            // Lagrange's weights overflow at an absurd step.
            let Ok(baseline) = Entrant::baseline(family, width, &problem) else { continue };
            let largest = baseline.largest_step();
            baselines.push(baseline);
            if let Some((dt, at_limit)) = largest
                && (at_limit || differs(dt, model.dt()))
            {
                let baseline = Entrant::baseline(
                    family,
                    width,
                    &problem.with_dt(lined_up(dt, model, reference))?,
                )?;
                baselines.push(Entrant { at_limit, ..baseline });
            }
        }
    }
    Ok(baselines)
}

/// Each baseline family with its width. Families that differ only in w1 are left out where nothing travels.
fn families(model: &Scheme) -> impl Iterator<Item = (Classical, usize)> {
    let width = model.width();
    let optimised = Classical::optimised().filter_map(|family| Some((family, family.own_width()?)));
    let advective = [(Classical::UpwindOrder(width - 2), width)].into_iter().chain(optimised);
    let fits =
        |&(_, width): &(_, usize)| model.fastest_speed() != 0.0 && width <= model.grid().points();
    [
        (Classical::CenteredOrder(2), model.equation().least_width()),
        (Classical::CenteredOrder(width - 1), width),
    ]
    .into_iter()
    .chain(advective.filter(fits))
    .chain(model.equation().is_linear().then_some((Classical::Lagrange, width)))
}
