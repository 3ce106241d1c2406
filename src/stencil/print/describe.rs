//! A scheme and its stability, in words.

use crate::core::{Certificate, Exact, Page, Short, inwards, join, radius};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::Stability;

pub(super) fn verdict(stability: &Stability) -> String {
    match stability.certificate {
        Certificate::Proved => "Certified stable".into(),
        Certificate::Linearised => "Passes the linearised check of stability".into(),
        Certificate::Checked => "Passes the check of stability, but is NOT certified".into(),
        _ if stability.stable => "Stable on this grid, but NOT certified".into(),
        _ if stability.grid_radius <= 1.0 + 1e-12 => "UNSTABLE: a mode grows at an end".into(),
        _ => format!(
            "UNSTABLE: a mode grows by {}% a step",
            Short(100.0 * (stability.grid_radius - 1.0))
        ),
    }
}

pub(super) fn proof(stability: &Stability, has_higher_terms: bool) -> String {
    let count = stability.speeds.len();
    let wave = |theta: f64, speed: f64| {
        let speed = if count > 1 { format!(" at speed {}", Short(speed)) } else { String::new() };
        format!(
            "wavenumber θ = {} ({} cells a wave){speed}",
            Short(theta),
            Short(std::f64::consts::TAU / theta)
        )
    };
    let bound = if stability.allowed_growth > 1.0 {
        "more than is allowed"
    } else {
        "by over 1e-12 a step"
    };
    match stability.certificate {
        Certificate::Proved if count == 1 && has_higher_terms => {
            format!("no wave grows {bound}, at this h and dt on any grid")
        }
        Certificate::Proved if count == 1 => {
            format!("no wave grows {bound}, at this c dt/h and ν dt/h² on any grid")
        }
        Certificate::Proved if stability.whole_range => {
            format!("no wave grows {bound} at any speed of the range, held constant")
        }
        Certificate::Proved => format!(
            "no wave grows {bound} at the speeds {}, each held constant; between them the \
             proof reached its limit of work",
            join(stability.speeds.iter().copied().map(Short), ", ")
        ),
        Certificate::Linearised => format!(
            "no wave grows{} at {count} frozen speeds c + βu; that proves nothing of the nonlinear scheme",
            if stability.allowed_growth > 1.0 { " more than is allowed" } else { "" }
        ),
        Certificate::Grows { wavenumber, growth, speed } => {
            format!(
                "fails: {} grows by a factor of {} a step",
                wave(wavenumber, speed),
                radius(growth)
            )
        }
        Certificate::RepeatedRoot { wavenumber, speed } => {
            format!(
                "fails: a repeated root on the unit circle makes {} grow linearly",
                wave(wavenumber, speed)
            )
        }
        _ => "undecided: the proof reached its limit of work".into(),
    }
}

pub(super) fn steps(range: Option<[f64; 2]>) -> String {
    range.map_or("none".into(), |ends| join(inwards(ends), " to "))
}

pub(crate) fn describe(scheme: &Scheme, report: &mut Page) {
    let (equation, grid) = (scheme.equation(), scheme.grid());
    let shown = equation
        .coefficients()
        .enumerate()
        .filter(|&(place, (_, value))| place < 2 || value != 0.0);
    let terms = join(shown.map(|(_, (name, value))| format!("{name} {}", Short(value))), ", ");
    report.row("equation", if equation.is_split() { terms + ", split flux" } else { terms });
    if let Some([least, most]) = scheme.speed_range() {
        report.row("speeds", format!("{} to {}", Short(least), Short(most)));
    }
    let (points, period) = (grid.points(), Short(grid.period()));
    report.row(
        "grid",
        match grid.ends() {
            Some([left, right]) => format!("{points} points, length {period}, {left} to {right}"),
            None => format!("{points} points, period {period}"),
        },
    );
    let (width, integrator) = (scheme.width(), scheme.stepping());
    let top = scheme.fastest().cfl();
    let top = if top == scheme.cfl() {
        String::new()
    } else {
        format!(", and {} at the top speed", Short(top))
    };
    let symmetric = if scheme.is_symmetric() { ", symmetric" } else { "" };
    // A learned stencil may be stable at its own step alone, so that has all its digits.
    report.row(
        "scheme",
        format!(
            "width {width}{symmetric}, {integrator} ({}), dt {} (CFL {}{top})",
            integrator.family(),
            Exact(scheme.dt()),
            Short(scheme.cfl())
        ),
    );
    if let Some(alpha) = integrator.own_alpha() {
        report.row("multistep α", join(alpha.iter().copied().map(Exact), ", "));
    }
}
