//! A wave scheme as a table, as routines in Python or C, or as an operator of Devito.

use std::path::Path;

use super::grid::{PLACE_ROUNDING, RADIUS, WINDOW};
use super::model::Wave;
use super::run::{DEPTH, POWER, RATE};
use super::scheme::WaveScheme;
use super::stability::{MOST_DAMPING, WaveStability, proved_cfl};
use crate::core::{Error, Field, Format, Language, Notes, Record, Result, Short};

const DEFINITION: &str = "Leapfrog for u_tt = c^2 (laplacian u + f), on square cells of size h. With S = (c*dt/h)^2 and a \
sponge's sigma in each cell, r = S*(L u - h^2*f) + 2*sigma*(u - u_before) and u_next = 2*u - u_before - r + S*(B r). (L u)[i] \
is the sum over the axes and over m from 1 of a[m-1]*(2*u[i] - u[i+m] - u[i-m]), and B is the same with b. With a second \
pass, smooth f in time by (1, 10, 1)/12.";

/// Devito prints nine digits. With these decimals the centre weight, summed over the axes, is printed whole too.
const DEVITO_DECIMALS: i32 = 7;

pub(super) fn wave_record(scheme: &WaveScheme) -> Record {
    Record(vec![
        ("kind", Field::Text("wave".into())),
        ("dimensions", scheme.dimensions.into()),
        ("cfl", scheme.cfl.into()),
        ("offsets", Field::Offsets((1..=scheme.a.len().max(scheme.b.len()) as i64).collect())),
        ("a", Field::Stencil(scheme.a.clone())),
        ("b", Field::Stencil(scheme.b.clone())),
    ])
}

fn certificate(scheme: &WaveScheme, stability: &WaveStability, with_sponge: Option<f64>) -> String {
    if !stability.certified {
        return "NOT certified: this scheme may blow up.".into();
    }
    let (cfl, dimensions) = (scheme.cfl, scheme.dimensions);
    let sponge = match with_sponge {
        Some(most) => format!(
            "With c*dt/h at most {most}, that holds for any sigma from 0 to {MOST_DAMPING}."
        ),
        None => "With a sponge it is not proved.".into(),
    };
    format!(
        "Certified stable with these weights in {dimensions}-D, for every medium in which c*dt/h is at most {cfl}, between free \
        surfaces, periodic edges or zeros. {sponge} It does not cover a variable \
        density or a perfectly matched layer."
    )
}

/// Writes the file, and gives the stability of the weights that it holds.
pub(super) fn write_wave(
    wave: &Wave,
    format: Format,
    path: &Path,
    notes: &mut Notes,
) -> Result<WaveStability> {
    let unit = 10f64.powi(DEVITO_DECIMALS);
    let scheme = if format == Format::Devito {
        wave.scheme.rounded(|it| (it * unit).round() / unit)
    } else {
        wave.scheme.clone()
    };
    let (language, template) = match format {
        Format::Json | Format::Csv | Format::Npz => (None, ""),
        Format::Python => (format.language(), include_str!("templates/python.txt")),
        Format::Devito => (format.language(), include_str!("templates/devito.txt")),
        Format::C => (format.language(), include_str!("templates/c.txt")),
        Format::Fortran | Format::Matlab => {
            return Err(Error::invalid(
                "format",
                format,
                "is not written for a wave scheme; use py, c or devito, or a table",
            ));
        }
    };
    let stability = WaveStability::of(&scheme);
    let with_sponge =
        if stability.certified { proved_cfl(&scheme, scheme.cfl) } else { Some(scheme.cfl) };
    let (certificate, mut record) =
        (certificate(&scheme, &stability, with_sponge), wave_record(&scheme));
    let purpose = format!(
        "It was made for {} points in the slowest peak wavelength, and speeds in a ratio of {}.",
        Short(wave.band.peak_ppw),
        Short(wave.band.speed_ratio)
    );
    let source = language.map(|language: Language| {
        let numbers = [
            ("cfl", scheme.cfl),
            ("sponge_cfl", with_sponge.unwrap_or(0.0)),
            ("window", WINDOW),
            ("rounding", PLACE_ROUNDING),
            ("peak_ppw", wave.band.peak_ppw),
            ("speed_ratio", wave.band.speed_ratio),
            ("rate", RATE),
            ("power", POWER),
            ("depth", DEPTH),
            ("damping", MOST_DAMPING),
        ];
        let counts = [
            ("dimensions", scheme.dimensions),
            ("wide", scheme.a.len()),
            ("narrow", scheme.b.len()),
            ("radius", RADIUS),
        ];
        let mut values = vec![
            ("shots", include_str!("templates/shots.txt").trim_end().into()),
            ("a", language.list(&scheme.a)),
            ("b", language.list(&scheme.b)),
        ];
        values.extend(numbers.map(|(name, value)| (name, language.number(value))));
        values.extend(counts.map(|(name, value)| (name, value.to_string())));
        let tag = if scheme.b.is_empty() { "?one " } else { "?two " };
        language.fill(
            [template; 4],
            &[DEFINITION, &certificate, &purpose],
            values,
            &[tag],
            path,
            notes,
        )
    });
    record.0.extend([
        ("peak_ppw", wave.band.peak_ppw.into()),
        ("speed_ratio", wave.band.speed_ratio.into()),
        ("certified", Field::Flag(stability.certified)),
        ("definition", Field::Text(DEFINITION.into())),
        ("certificate", Field::Text(certificate)),
    ]);
    format.write(path, &record, source).map(|()| stability)
}
