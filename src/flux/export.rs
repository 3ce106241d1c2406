//! A flux as a table, as routines in other languages, and as a case for gradient code.

use std::path::Path;

use super::limiter::Fronts;
use super::model::Flux;
use super::rule::Rule;
use super::table::{DAMPING, Waves};
use crate::core::advice::Notes;
use crate::core::error::Result;
use crate::core::export::{Field, Format, Record, templates};
use crate::core::gradient_check::GradientCheck;

const CERTIFIED: &str = "Certified stable with this table in double precision: at one speed, no wave \
grows by more than 1e-12 a step at any Courant number from -1 to 1. That covers any flow whose \
components are each constant along their own axis. Check any other flow with stencilfit simulate.";

const FLOW: &str = "The flow is given as Courant numbers u*dt/h at the face after each cell, for each \
axis with x first. Keep them within 0.9 in size. In two dimensions or more they must have no discrete \
divergence, and change by at most 0.9 across a cell; stencilfit simulate can save such a flow. Diffusion \
numbers nu*dt/h^2 must be at most 1/2. Between walls, the last face stands for both, and is taken as 0.";

const LOSS: &str = "One step multiplies the wave exp(1j*theta*i) by g = 1 - C*(1 - exp(-1j*theta))*(1 + \
(1 - C)*(exp(1j*theta) - 1)*sum over j of r_j(C)*exp(1j*j*theta)). loss is half the sum of \
abs(g^q - exp(-1j*q*C*theta))^2/C^2, over C in courants, theta in thetas, and q from 1 to unroll. \
gradient is its derivative by table, row by row.";

const BOUNDED: &str = "Certified monotone, whatever its weights: each new value lies between old ones, to \
rounding. On a line with a varying speed, a field only keeps its sign, and only if a*(1 + a/2) and \
every Courant number times 1 + a/2 are within 1, where a is their largest change across a cell.";

const FRONTS: &str = "frames has the axes (case, frame, cell), on periodic lines. Start each case from its \
first frame, at its Courant number in courants; the frames are at these steps. loss is the mean over the \
cases of log(1e-3 + the mean of sqrt(error^2 + 1e-6) over the later frames and the cells). gradient is its \
derivative by output and then by hidden, row by row.";

/// What a loss is over.
#[derive(Clone, Debug)]
pub(crate) enum TrainingSet {
    Waves(Waves),
    Fronts(Fronts),
}

fn definition(flux: &Flux) -> String {
    let reach = flux.rule.reach();
    if flux.rule.is_monotone() {
        return format!(
            "At a face, let d[j] for j = -{reach} to {} be the jumps in the direction of the flow, with d[0] across \
             the face, and s its sign. The bends are e[j] = s*(d[j+1] - d[j]). x is the bends and then max(0, \
             hidden[i] . (e, abs(d[0]))) for each row i. At the Courant number C, rise = abs(d[0])/2 + sum over \
             k of C^k * output[k] . x, and the face has its upwind cell's value plus s*max(0, min((1 - C)*rise, \
             abs(d[0]), s*d[-1]*(1 - C)/C)). The exported routines have the form for a varying speed.",
            reach - 1
        );
    }
    format!(
        "table has a row for each offset j = -{reach} to {reach}, and r_j(C) is the sum over k of \
         table[j][k]*C^k. At the Courant number C from 0 to 1, the face after the upwind cell i has the \
         value q[i] + (1 - C)*sum over j of r_j(C)*(q[i+j+1] - q[i+j]). Where the speed varies, faces \
         must share these weights as the exported routines do, or long runs blow up."
    )
}

fn record(flux: &Flux) -> Record {
    let mut fields =
        vec![("kind", Field::Text(flux.kind().to_string())), ("width", flux.width().into())];
    let reach = flux.rule.reach() as i64;
    fields.extend(
        (!flux.rule.is_monotone()).then(|| ("offsets", Field::Offsets((-reach..=reach).collect()))),
    );
    let matrices = flux.rule.matrices().into_iter();
    fields.extend(
        matrices.map(|(name, shape, values)| (name, Field::Numbers(shape.into(), values.into()))),
    );
    Record(fields)
}

pub(crate) fn write_flux(
    flux: &Flux,
    is_certified: bool,
    format: Format,
    path: &Path,
    notes: &mut Notes,
) -> Result<()> {
    let (is_monotone, mut record) = (flux.rule.is_monotone(), record(flux));
    let certificate = match is_certified {
        true => {
            if is_monotone {
                BOUNDED
            } else {
                CERTIFIED
            }
        }
        false => "NOT certified: this flux may blow up.",
    };
    record.0.extend([
        ("certified", Field::Flag(is_certified)),
        ("definition", Field::Text(definition(flux))),
        ("certificate", Field::Text(certificate.into())),
    ]);
    let source = format.language().map(|language| {
        let matrices = flux.rule.matrices();
        let mut values: Vec<_> =
            matrices.iter().map(|&(name, _, it)| (name, language.list(it))).collect();
        let (powers, units) = match &flux.rule {
            Rule::Table(table) => (table.shape()[1], 0),
            Rule::Limiter(limiter) => (limiter.powers, limiter.units),
        };
        values.extend(
            [("reach", flux.rule.reach()), ("powers", powers), ("units", units)]
                .map(|it| (it.0, it.1.to_string())),
        );
        values.push(("damping", language.list(&DAMPING)));
        let tags = [("?linear ", !is_monotone), ("?clipped ", is_monotone)];
        let paragraphs = [&definition(flux), certificate, FLOW];
        language.fill(templates!(), &paragraphs, values, &tags, path, notes)
    });
    format.write(path, &record, source)
}

pub(crate) fn flux_case(flux: &Flux, training_set: &TrainingSet, check: &GradientCheck) -> Record {
    let mut record = record(flux);
    let words = |loss: &str| ("definition", Field::Text(format!("{} {loss}", definition(flux))));
    record.0.extend(match training_set {
        TrainingSet::Waves(Waves { courants, thetas, unroll }) => [
            words(LOSS),
            ("courants", courants[..].into()),
            ("thetas", thetas[..].into()),
            ("unroll", (*unroll).into()),
        ],
        TrainingSet::Fronts(Fronts { courants, steps, frames }) => [
            words(FRONTS),
            ("courants", courants[..].into()),
            ("steps", Field::Offsets(steps.iter().map(|&step| step as i64).collect())),
            (
                "frames",
                Field::Numbers(
                    vec![frames.len(), steps.len(), Fronts::CELLS],
                    frames.concat().concat(),
                ),
            ),
        ],
    });
    record.0.extend([("loss", check.loss.into()), ("gradient", check.autograd[..].into())]);
    record
}
