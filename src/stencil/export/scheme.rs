//! A scheme with all that is needed to use it elsewhere.

use std::path::Path;

use super::solver::{solver_source, square_tableau};
use crate::core::{Certificate, Exact, Field, Format, Notes, Record, Result};
use crate::stencil::boundaries::{self, USAGE};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::Stability;

const RETRAINING: &str = "The solver applies its weights as they stand, so editing \
    a coefficient, the spacing or a stencil here changes nothing. For another equation, train another model.";

const START: &str = " Until it has its history, the scheme takes Runge-Kutta steps whose tableau, \
starter, belongs to this stencil: stage i + 1 is u + dt * sum over k <= i of starter[i][k] * D(stage k), stage 0 \
is u, and the last is the next frame.";

const EDITING: &str = "The solver applies w as it stands, so editing speed, diffusivity, spacing, \
    w1 or w2 here changes nothing. For another speed, use stencilfit export --speed, which runs \
    the proof again.";

/// Writes a scheme with all that is needed to use it elsewhere. Only its numbers are written, and
/// none of a model file's text, so nothing in a model can become code or a formula.
pub(crate) fn write_scheme(
    scheme: &Scheme,
    stability: &Stability,
    format: Format,
    path: &Path,
    notes: &mut Notes,
) -> Result<()> {
    let is_started = scheme.stepping().steps() > 1;
    let mut definition = definition(scheme) + if is_started { START } else { "" };
    if let Some([speed, diffusivity]) = scheme.learned_equation() {
        definition += &format!(
            " These weights were tuned away from the stated coefficients: long waves have the speed {speed:.6e} and the diffusivity {diffusivity:.3e}."
        );
    }
    let texts = [("definition", definition), ("certificate", certificate(scheme, stability))];
    let usage = if scheme.has_boundaries() {
        USAGE
    } else if scheme.equation().is_linear() && scheme.learned_equation().is_none() {
        EDITING
    } else {
        RETRAINING
    };
    let paragraphs = [&texts[0].1[..], &texts[1].1, usage];
    let source = format
        .language()
        .map(|language| solver_source(&language, scheme, &paragraphs, path, notes));
    let mut record = scheme_record(scheme);
    // In csv, the tableau would add rows that are no offsets.
    if is_started && format != Format::Csv {
        let (stages, rows) = square_tableau(scheme.integrator());
        record.0.push(("starter", Field::Numbers(vec![stages, stages], rows)));
    }
    record.0.extend([
        ("stable", Field::Flag(stability.stable)),
        ("certified", Field::Flag(stability.certified)),
    ]);
    record.0.extend(texts.clone().map(|(name, text)| (name, Field::Text(text))));
    format.write(path, &record, source)
}

/// How the numbers make a scheme, in ASCII for the sake of old compilers.
pub(super) fn definition(scheme: &Scheme) -> String {
    let half = scheme.width() / 2;
    let wrapped = if scheme.has_boundaries() { "" } else { ", with k+j wrapped round" };
    let equation = scheme.equation();
    let flux_term = if equation.is_linear() { "" } else { " - nonlinearity*(u^2/2)_x" };
    let flux = if equation.is_linear() {
        ""
    } else if equation.is_split() {
        " - nonlinearity/(3*spacing)*w1[j]*u[k+j]*(u[k+j] + u[k])"
    } else {
        " - nonlinearity/(2*spacing)*w1[j]*u[k+j]^2"
    };
    let (higher_terms, names, higher) = if equation.has_higher_terms() {
        (
            " - dispersivity*u_xxx - hyperdiffusivity*u_xxxx",
            "w1 to w4",
            " - dispersivity/spacing^3*w3 - hyperdiffusivity/spacing^4*w4",
        )
    } else {
        ("", "w1 and w2", "")
    };
    let step = match scheme.stepping().alpha() {
        Some(_) if !scheme.stepping().is_standard() => "A step is u[t+1] = u[t] + dt * sum over l of alpha[l]*(Du)[t-l]. This alpha is NOT that of Adams-Bashforth, and the weights work only with it.".into(),
        Some(_) => "A step is u[t+1] = u[t] + dt * sum over l of alpha[l]*(Du)[t-l].".into(),
        None => format!("A step of dt is one of {} on u_t = Du.", scheme.stepping()),
    };
    format!(
        "The equation is u_t = -speed*u_x + diffusivity*u_xx{higher_terms}{flux_term}, so a positive speed moves \
         waves towards larger k. {names} are for a spacing of 1, at the offsets j = -{half} to {half} \
         in that order, and w = -speed/spacing*w1 + diffusivity/spacing^2*w2{higher}. (Du)[k] is the sum \
         over j of w[j]*u[k+j]{flux}{wrapped}; this is a correlation, so a \
         convolution needs the weights reversed. {step}{}",
        boundaries::closure_definition(scheme)
    )
}

fn certificate(scheme: &Scheme, stability: &Stability) -> String {
    if let Some(of_boundaries) = stability.ends {
        return boundaries::closure_certificate(scheme, stability, of_boundaries);
    }
    let count =
        if stability.whole_range { "all".into() } else { stability.speeds.len().to_string() };
    let speeds = scheme.speed_range().map(|[least, most]| {
        format!("at {count} speeds from {} to {}, each held constant", Exact(least), Exact(most))
    });
    let same = if scheme.equation().has_higher_terms() {
        "spacing and dt"
    } else {
        "speed*dt/spacing and diffusivity*dt/spacing^2"
    };
    let growth = match stability.allowed_growth {
        1.0 => "1e-12 a step".into(),
        allowed => format!(
            "a factor of {} + 1e-12 a step, which allows for the equation's own growth",
            Exact(allowed)
        ),
    };
    let mirror = if scheme.is_symmetric() && scheme.equation().dispersivity() == 0.0 {
        " The stencils are symmetric, so the opposite speed is as good."
    } else {
        ""
    };
    match (stability.certificate, speeds) {
        (Certificate::Proved, speeds) => format!(
            "Certified stable {}, on any periodic grid with the same {same}, \
             with these weights in double precision: no wave grows by more than {growth}. Another speed, step or integrator may be unstable.{mirror}",
            speeds.unwrap_or("at this speed, sign included".into())
        ),
        (Certificate::Linearised, Some(speeds)) => format!(
            "NOT certified: this nonlinear scheme only passes a linearised check, {speeds}."
        ),
        _ if stability.stable => {
            "NOT certified: stable on its own grid, but not proved so on others.".into()
        }
        _ => "NOT certified: this scheme is UNSTABLE.".into(),
    }
}

/// All that defines a scheme.
pub(super) fn scheme_record(scheme: &Scheme) -> Record {
    let (equation, grid) = (scheme.equation(), scheme.grid());
    let mut fields: Vec<(_, Field)> =
        equation.coefficients().map(|(name, value)| (name, value.into())).collect();
    fields.extend([
        ("period", grid.period().into()),
        ("points", grid.points().into()),
        ("spacing", grid.spacing().into()),
        ("integrator", Field::Text(scheme.stepping().to_string())),
        ("dt", scheme.dt().into()),
        ("offsets", Field::Offsets(scheme.offsets().map(i64::from).collect())),
    ]);
    let stencils = scheme.stencils();
    fields.extend(stencils.map(|(term, stencil)| (term.stencil, Field::Stencil(stencil.into()))));
    fields.extend(scheme.whole_weight().map(|weight| ("w", Field::Stencil(weight))));
    fields.extend(scheme.speed_range().map(|range| ("speed_range", range[..].into())));
    fields.extend(scheme.stepping().alpha().map(|alpha| ("alpha", alpha.into())));
    fields
        .extend(equation.is_extended().then(|| ("flux", Field::Text(equation.flux().to_string()))));
    fields.extend(boundaries::closure_fields(scheme));
    Record(fields)
}
