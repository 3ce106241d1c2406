//! A flux as a table, as routines in other languages, and as a case for gradient code.

use std::io::Write;
use std::path::Path;

use super::Format;
use super::case::CaseFormat;
use super::record::{Field, Record};
use crate::advice::Notes;
use crate::cases::Waves;
use crate::error::{Error, Result};
use crate::flux::DAMPING;
use crate::gradcheck::GradientCheck;
use crate::model::Flux;
use crate::output::write_whole;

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

fn definition(flux: &Flux) -> String {
    let reach = flux.table.reach();
    format!(
        "table has a row for each offset j = -{reach} to {reach}, and r_j(C) is the sum over k of \
         table[j][k]*C^k. At the Courant number C from 0 to 1, the face after the upwind cell i has the \
         value q[i] + (1 - C)*sum over j of r_j(C)*(q[i+j+1] - q[i+j]). Where the speed varies, faces \
         must share these weights as the exported routines do, or long runs blow up."
    )
}

fn record(flux: &Flux) -> Record {
    let (table, reach) = (&flux.table, flux.table.reach() as i64);
    Record(vec![
        ("kind", Field::Text(flux.kind().to_string())),
        ("width", table.width().into()),
        ("offsets", Field::Offsets((-reach..=reach).collect())),
        ("table", Field::Numbers(table.shape().into(), table.values().into())),
    ])
}

pub(crate) fn write_flux(
    flux: &Flux,
    is_certified: bool,
    format: Format,
    path: &Path,
    notes: &mut Notes,
) -> Result<()> {
    let certificate =
        if is_certified { CERTIFIED } else { "NOT certified: this flux may blow up." };
    let (table, mut record) = (&flux.table, record(flux));
    record.0.extend([
        ("certified", Field::Flag(is_certified)),
        ("definition", Field::Text(definition(flux))),
        ("certificate", Field::Text(certificate.into())),
    ]);
    let source = format.language().map(|language| {
        let values = vec![
            ("reach", table.reach().to_string()),
            ("powers", table.shape()[1].to_string()),
            ("table", language.list(table.values())),
            ("damping", language.list(&DAMPING)),
        ];
        let paragraphs = [&definition(flux), certificate, FLOW];
        language.fill(language.flux_template, &paragraphs, values, &[], path, notes)
    });
    write_whole(path, |writer| {
        match source {
            Some(source) => writer.write_all(source.as_bytes()),
            None => record.write(format, writer),
        }
        .map_err(Error::writing(path))
    })
}

pub(crate) fn write_flux_case(
    path: &Path,
    flux: &Flux,
    waves: &Waves,
    check: &GradientCheck,
) -> Result<()> {
    let (format, mut record) = (CaseFormat::of(path)?, record(flux));
    record.0.extend([
        ("definition", Field::Text(format!("{} {LOSS}", definition(flux)))),
        ("courants", waves.courants[..].into()),
        ("thetas", waves.thetas[..].into()),
        ("unroll", waves.unroll.into()),
        ("loss", check.loss.into()),
        ("gradient", check.autograd[..].into()),
    ]);
    format.write(&record, path)
}
