//! The baselines that usually win on a nonlinear equation: simpler solvers, on the finer grid that the model's work
//! pays for. Beside a reference they start from its first frame, interpolated, and are measured at its points.

use super::classical::longest_scored;
use super::contender::Contender;
use super::forecast::Runner;
use super::metric::ErrorMetric;
use super::spectral::spectral_work;
use crate::core::{Integrator, Result, cancel};
use crate::settings::Classical;
use crate::stencil::problem::Grid;
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::{grid_radius, is_stable};

/// The grids that centred differences try are this factor apart, and at most so many factors finer than the model's.
const REFINEMENT: f64 = 1.1;
const MOST_REFINEMENTS: i32 = 15;
/// The grids that the spectral solver tries, in units of the model's.
const SPECTRAL_GRIDS: [f64; 4] = [1.0, 1.25, 1.5, 2.0];
/// Stability is scanned on at most this many points, at the baseline's spacing.
const MOST_SCANNED: usize = 256;

/// The finer baselines of a model, each at no more work than the model's. A linear equation has none.
pub(super) fn finer_contenders(
    model: &Scheme,
    metric: ErrorMetric,
    until: f64,
) -> Result<Vec<Contender>> {
    if model.equation().is_linear() || metric.band().is_some() {
        return Ok(Vec::new());
    }
    let least = model.equation().least_width();
    let mut widths = vec![least, least + 2, least + 4, model.width()];
    widths.retain(|&width| width <= model.width());
    widths.dedup();
    let mut contenders = Vec::new();
    for width in widths.into_iter().take_while(|_| !cancel::is_late()) {
        let family = Classical::CenteredOrder(if width == least { 2 } else { width - 1 });
        for integrator in [Integrator::AB3, Integrator::RK4] {
            let centred = model
                .with_weights(&model.classical_weights(family, width)?)?
                .with_integrator(integrator);
            let refined = |times: i32| {
                let fine = on_grid(&centred, REFINEMENT.powi(times))?;
                let fine = paid_for(&fine, fine.work(), model, metric)?;
                let scanned = fine.with_points(fine.grid().points().min(MOST_SCANNED)).ok()?;
                is_stable(&scanned, grid_radius(&scanned)).then_some(fine)
            };
            if let Some(fine) = (1..=MOST_REFINEMENTS).map_while(refined).last() {
                let work = fine.work();
                contenders.push(measured(
                    family.to_string(),
                    Runner::FinerScheme,
                    fine,
                    work,
                    metric,
                    until,
                )?);
            }
        }
    }
    let mut spectral = Vec::new();
    for fine in SPECTRAL_GRIDS
        .into_iter()
        .take_while(|_| !cancel::is_late())
        .filter_map(|factor| on_grid(model, factor))
    {
        let work = |it: &Scheme| spectral_work(it.grid().points(), it.dt());
        if let Some(fine) = paid_for(&fine, work(&fine), model, metric) {
            let (name, work) = ("pseudospectral".into(), work(&fine));
            spectral.push(measured(name, Runner::Spectral, fine, work, metric, until)?);
        }
    }
    spectral.retain(|it| it.stable);
    contenders.extend(spectral.into_iter().min_by(|a, b| a.error().total_cmp(&b.error())));
    Ok(contenders)
}

fn on_grid(scheme: &Scheme, factor: f64) -> Option<Scheme> {
    let points = (factor * scheme.grid().points() as f64).ceil() as usize;
    scheme.with_grid(Grid::new(points, scheme.grid().period()).ok()?).ok()
}

/// A scheme that now costs `work`, with the shortest step that costs no more than the model and lands on the frames
/// of any reference.
fn paid_for(scheme: &Scheme, work: f64, model: &Scheme, metric: ErrorMetric) -> Option<Scheme> {
    // The margin keeps rounding from making the baseline more expensive than the model.
    let least = (1.0 + 1e-9) * scheme.dt() * work / model.work();
    let Some(reference) = metric.reference() else { return scheme.with_dt(least).ok() };
    let gap = reference.frame_dt().unwrap_or(model.dt());
    let dt = if least <= gap { gap / (gap / least).floor() } else { gap * (least / gap).ceil() };
    (dt <= longest_scored(gap, reference)).then(|| scheme.with_dt(dt).ok())?
}

fn measured(
    name: String,
    runner: Runner,
    scheme: Scheme,
    work: f64,
    metric: ErrorMetric,
    until: f64,
) -> Result<Contender> {
    let (max_error, nrmse) = runner.forecaster(&scheme, |it| it.errors(metric, until))?;
    Ok(Contender {
        name,
        is_model: false,
        at_limit: false,
        stable: max_error.is_finite(),
        max_error,
        band_error: None,
        nrmse,
        lead_error: if scheme.is_chaotic() { nrmse } else { None },
        work,
        scheme,
        runner,
    })
}
