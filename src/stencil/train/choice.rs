//! What training chooses where the settings leave it open. docs/accuracy.md has the measurements.

use crate::core::{Integrator, Method, Result, rounded_down};
use crate::settings::{Classical, Settings};
use crate::stencil::baselines::largest_lagrange_step;
use crate::stencil::cases::{Recording, needed_substeps};
use crate::stencil::scheme::Scheme;
use crate::stencil::setup::Setup;
use crate::stencil::stability::largest_stable_step;

/// At a Courant number of 1, one stage is a bare shift, which says nothing of any other step.
pub(super) const MOST_CFL: f64 = 0.9;
/// The share of the largest stable step of the best classical scheme that is taken.
const MARGIN: f64 = 0.9;
/// The most ν dt/h² of one stage between boundaries, whose closures lose accuracy fast beyond it. At this value the
/// leading errors in space and in time cancel even for three points.
const MOST_DIFFUSION: f64 = 1.0 / 6.0;

/// The integrator to train with, unless the settings name or imply one.
///
/// One stage lets a stencil be the whole step, which is the most accurate for its work. Its weights then belong to one
/// speed, and they must damp, which an odd stencil cannot. `spacing` is that of any data.
pub(crate) fn chosen_integrator(settings: &Settings, spacing: Option<f64>) -> Option<Integrator> {
    let Settings { integrator, alpha, dt_factor, .. } = settings;
    let is_settled = integrator.is_some()
        || alpha.is_some()
        || dt_factor.is_some()
        || settings.learn_alpha == Some(true);
    if is_settled || settings.method() != Method::Stable || settings.init_file().is_some() {
        return None;
    }
    let setup = settings.plain_setup();
    let is_odd =
        settings.symmetric == Some(true) && (setup.speed != 0.0 || setup.dispersivity != 0.0);
    let has_one_speed = setup.nonlinearity == 0.0 && setup.speed_range.is_none();
    // Where dispersion outruns advection, the term of second order in dt is a sixth derivative.
    let spacing = spacing.unwrap_or(setup.period / setup.points as f64);
    let is_too_narrow =
        setup.dispersivity.abs() > setup.speed.abs() * spacing * spacing && setup.width < 7;
    // Four frames of history would cut the grids that the proof with boundaries covers to a half.
    let is_plain = [setup.nonlinearity, setup.dispersivity, setup.hyperdiffusivity] == [0.0; 3]
        && !settings.wants_boundaries();
    Some(if has_one_speed && !is_odd && !is_too_narrow {
        Integrator::AB1
    } else if is_plain {
        Integrator::AB4
    } else {
        Integrator::RK4
    })
}

/// The degree of exactness for Burgers' equation, unless the settings give one. Short windows do not show the slow
/// drift of long waves, which exactness prevents. With δ or γ it does harm.
pub(super) fn chosen_degree(settings: &Settings) -> Option<usize> {
    let Setup { nonlinearity, dispersivity, hyperdiffusivity, width, .. } = settings.plain_setup();
    let is_burgers = nonlinearity != 0.0 && [dispersivity, hyperdiffusivity] == [0.0; 2];
    let is_open = settings.exact_degree.is_none()
        && settings.method() == Method::Stable
        && settings.init_file().is_none();
    (is_burgers && is_open && width >= 5).then(|| width.saturating_sub(5).max(2))
}

/// The step to train with, unless the settings give one. Frames of data are a whole number of steps apart.
pub(super) fn chosen_step(
    setup: &Setup,
    settings: &Settings,
    data: Option<&Recording>,
    has_chosen_integrator: bool,
) -> Result<Option<f64>> {
    let Settings { dt, cfl, dt_factor, substeps, target_error, .. } = *settings;
    if dt.or(cfl).or(dt_factor).or(target_error).is_some()
        || substeps.is_some()
        || settings.method() != Method::Stable
    {
        return Ok(None);
    }
    let gap = data.and_then(Recording::frame_dt);
    if gap.is_none() && !has_chosen_integrator {
        return Ok(None);
    }
    let centred = setup.classical(Classical::Centered)?;
    let is_free = has_chosen_integrator && !centred.equation().is_stiff();
    let longest = || {
        let is_capped = settings.wants_boundaries() && setup.integrator == Integrator::AB1;
        let cap = if is_capped {
            MOST_DIFFUSION * centred.dt() / centred.step_numbers()[1]
        } else {
            f64::INFINITY
        };
        longest_step(&centred).min(cap)
    };
    Ok(match gap {
        None => is_free.then(|| rounded_down(longest(), 3)),
        // A fit's rounding must not cost a step.
        Some(gap) if is_free => Some(gap / (gap / longest() - 1e-6).ceil().max(1.0)),
        Some(gap) => needed_substeps(&centred, gap).map(|count| gap / count as f64),
    })
}

/// A little below where the best classical scheme of this width and integrator turns unstable, so that it competes.
fn longest_step(centred: &Scheme) -> f64 {
    let of = |integrator: Integrator| {
        let short = centred.with_points(128.max(centred.width())).ok()?;
        Some(MARGIN * largest_stable_step(&short.with_integrator(integrator))?)
    };
    let longest = if *centred.stepping() != Integrator::AB1 {
        of(centred.stepping().clone())
    } else {
        // With dispersion Lagrange's scheme may have no stable step, where a learned stencil has one like AB3's.
        let lagrange = largest_lagrange_step(centred)
            .map(|(dt, is_limit)| if is_limit { MARGIN * dt } else { dt });
        lagrange.into_iter().chain(of(Integrator::AB3)).reduce(f64::max)
    };
    longest.unwrap_or(centred.dt()).min(MOST_CFL * centred.dt() / centred.fastest().cfl())
}
