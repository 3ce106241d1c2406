//! A flux as a table, or as routines in other languages.

use std::path::Path;

use super::limiter::{Limiter, PECLET};
use super::model::Flux;
use super::rule::Rule;
use super::table::DAMPING;
use crate::core::{Field, Format, Notes, Record, Result, templates};

const CERTIFIED: &str = "Certified stable with this table in double precision: at one speed, no wave \
grows by more than 1e-12 a step at any Courant number from -1 to 1. That covers any flow whose \
components are each constant along their own axis. Check any other flow with stencilfit simulate.";

const BOUNDED: &str = "Certified monotone, whatever its weights: each new value lies between old ones, to \
rounding. On a line with a varying speed, a field only keeps its sign, and only if a*(1 + a/2) and \
every Courant number times 1 + a/2 are within 1, where a is their largest change across a cell.";

const FLOW: &str = "The flow is given as Courant numbers u*dt/h at the face after each cell, for each \
axis with x first. Keep them within 0.9 in size. In two dimensions or more they must have no discrete \
divergence, and change by at most 0.9 across a cell; stencilfit simulate can save such a flow. Diffusion \
numbers nu*dt/h^2 must be at most 1/2. Between walls, the last face stands for both, and is taken as 0.";

const CELLS: &str = "With a mask, cells may be land (0), wet (1), or outside an open edge (2), where they hold the \
inflow. Only wet cells change. Each has its own volume, and the flow is the volume that crosses each face in a step. \
Diffusion is then nu*dt, times each face's conductance: its area over the distance across it. A monotone flux \
may then have a flow with divergence, and carries a mixing ratio, or else an amount, which keeps its total and only its \
sign. stencilfit simulate can save all these, with a step that suits them.";

fn falls_back(flux: &Flux) -> bool {
    match &flux.rule {
        Rule::Table(_) => false,
        Rule::Limiter(limiter) => limiter.falls_back(),
    }
}

pub(super) fn flux_definition(flux: &Flux) -> String {
    let reach = flux.rule.reach();
    match flux.rule {
        Rule::Limiter(_) => format!(
            "At a face, let d[j] for j = -{reach} to {} be the jumps in the direction of the flow, with d[0] across \
             the face, and s its sign. The second differences are e[j] = s*(d[j+1] - d[j]). x is e and then max(0, \
             hidden[i] . (e, abs(d[0]))) for each row i. At the Courant number C, rise = abs(d[0])/2 + sum over \
             k of C^k * output[k] . x, and the face has its upwind cell's value plus s*max(0, min((1 - C)*rise, \
             abs(d[0]), s*d[-1]*(1 - C)/C)). The exported routines have the form for a varying speed{}.",
            reach - 1,
            if falls_back(flux) { ", and the fall back to order 5 under diffusion" } else { "" }
        ),
        Rule::Table(_) => format!(
            "table has a row for each offset j = -{reach} to {reach}, and r_j(C) is the sum over k of \
             table[j][k]*C^k. At the Courant number C from 0 to 1, the face after the upwind cell i has the \
             value q[i] + (1 - C)*sum over j of r_j(C)*(q[i+j+1] - q[i+j]). Where the speed varies, faces \
             must share these weights as the exported routines do, or long runs blow up."
        ),
    }
}

pub(super) fn flux_record(flux: &Flux) -> Record {
    let mut fields =
        vec![("kind", Field::Text(flux.kind().to_string())), ("width", flux.width().into())];
    let reach = flux.rule.reach() as i64;
    match flux.rule {
        Rule::Table(_) => fields.push(("offsets", Field::Offsets((-reach..=reach).collect()))),
        Rule::Limiter(_) => {}
    }
    let matrices = flux.rule.matrices().into_iter();
    fields.extend(
        matrices.map(|(name, shape, values)| (name, Field::Numbers(shape.into(), values.into()))),
    );
    Record(fields)
}

pub(super) fn write_flux(
    flux: &Flux,
    is_certified: bool,
    format: Format,
    path: &Path,
    notes: &mut Notes,
) -> Result<()> {
    let (theorem, tag, powers, units) = match &flux.rule {
        Rule::Table(table) => (CERTIFIED, "?linear ", table.shape()[1], 0),
        Rule::Limiter(limiter) => (BOUNDED, "?clipped ", limiter.powers, limiter.units),
    };
    let certificate = if is_certified { theorem } else { "NOT certified: this flux may blow up." };
    let mut record = flux_record(flux);
    record.0.extend([
        ("certified", Field::Flag(is_certified)),
        ("definition", Field::Text(flux_definition(flux))),
        ("certificate", Field::Text(certificate.into())),
    ]);
    let source = format.language().map(|language| {
        let matrices = flux.rule.matrices();
        let mut values: Vec<_> =
            matrices.iter().map(|&(name, _, it)| (name, language.list(it))).collect();

        values.extend(
            [("reach", flux.rule.reach()), ("powers", powers), ("units", units)]
                .map(|it| (it.0, it.1.to_string())),
        );
        values.push(("damping", language.list(&DAMPING)));
        values.push(("order_5", language.list(Limiter::of_order_5().as_flattened())));
        values.push(("peclet", language.number(PECLET)));

        let paragraphs = [&flux_definition(flux), certificate, FLOW, CELLS];
        language.fill(
            templates!(),
            &paragraphs,
            values,
            &[tag, if falls_back(flux) { "?yields " } else { "?fixed " }],
            path,
            notes,
        )
    });
    format.write(path, &record, source)
}
