//! `simulate` for a wave scheme.

use std::path::PathBuf;

use super::setup::Setup;
use super::summary::{describe_scheme, proof_in_words};
use crate::core::{Advice, Kind, Notes, Page, Result, Short, join, max_norm, rounded};
use crate::driver::{Report, Sink};
use crate::settings::{Precision, Settings};
use crate::wave::grid::{Line, WaveEdge};
use crate::wave::model::Wave;
use crate::wave::run::{Recorded, Traces};
use crate::wave::scheme::WaveScheme;
use crate::wave::stability::WaveStability;

/// A run of a wave scheme.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WaveSimulation {
    /// Always `wave`.
    pub kind: Kind,
    /// The medium's cells along each axis, x first.
    pub points: Vec<usize>,
    /// The size of a cell.
    pub spacing: f64,
    /// The two edges of each axis.
    pub edges: Vec<[WaveEdge; 2]>,
    /// The cells of sponge that lie beyond each edge.
    pub sponge: Vec<[usize; 2]>,
    /// The source's peak frequency.
    pub frequency: f64,
    /// The points in the peak frequency's wavelength, at the slowest speed.
    pub peak_ppw: f64,
    /// The fastest speed over the slowest.
    pub speed_ratio: f64,
    /// The place of the source, if there is one.
    pub source: Option<Vec<f64>>,
    /// The Courant number at the fastest speed.
    pub cfl: f64,
    /// The time step.
    pub dt: f64,
    /// The number of steps.
    pub steps: u64,
    /// The time that was asked for.
    pub until: f64,
    /// The time of the last step.
    pub time: f64,
    /// The type that the field was computed in.
    pub precision: Precision,
    /// The stability of the weights as they were run.
    pub stability: WaveStability,
    /// The misfit of plane waves at these speeds over this time. It leaves out the errors of interfaces and of a sponge.
    pub predicted_misfit: f64,
    /// In a named medium, the relative L2 error of the traces against a far finer run.
    pub misfit: Option<f64>,
    /// The largest size of the field at the end.
    pub largest: f64,
    /// Whether the field grew a hundredfold.
    pub diverged: bool,
    /// What to know before relying on the run.
    #[serde(serialize_with = "crate::core::serialize_advice")]
    pub advice: Vec<Advice>,
    /// What the receivers recorded.
    #[serde(skip)]
    pub traces: Traces,
    /// The field at the end, with x fastest.
    #[serde(skip)]
    pub field: Vec<f64>,
    #[serde(skip)]
    scheme: WaveScheme,
    #[serde(skip)]
    lines: Vec<Line>,
    #[serde(skip)]
    traces_file: Option<PathBuf>,
}

impl WaveSimulation {
    pub(crate) fn of(
        wave: &Wave,
        sink: Option<Sink>,
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Self> {
        let setup = Setup::new(wave, settings, notes)?;
        let Recorded { traces, field, diverged, .. } = setup.run(sink, settings)?;
        let truth = if diverged { None } else { setup.truth(settings)? };
        let Setup { shot, scheme, sponge, precision, stability, predicted_misfit, .. } = setup;
        let (band, steps) = (shot.band(), traces.rows().len() as u64 - 1);
        Ok(Self {
            kind: Kind::Wave,
            points: shot.medium.points(),
            spacing: shot.medium.spacing(),
            edges: shot.medium.lines.iter().map(|it| it.edges).collect(),
            sponge: sponge.cells(&shot.medium),
            frequency: shot.frequency,
            peak_ppw: band.peak_ppw,
            speed_ratio: band.speed_ratio,
            source: shot.source,
            cfl: scheme.cfl,
            dt: traces.dt,
            steps,
            until: shot.until,
            time: steps as f64 * traces.dt,
            precision,
            stability,
            predicted_misfit,
            misfit: truth
                .map(|truth| traces.misfit(&truth, shot.until))
                .filter(|it| it.is_finite()),
            largest: max_norm(field.iter().copied()),
            diverged,
            advice: notes.given(),
            traces,
            field,
            scheme,
            lines: shot.medium.lines,
            traces_file: if diverged { None } else { settings.traces.clone() },
        })
    }
}

impl Report for WaveSimulation {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn passed(&self) -> bool {
        !self.diverged
    }

    fn text(&self) -> String {
        let (time, predicted) = (Short(self.time), Short(self.predicted_misfit));
        let mut report = Page::new(match self.misfit {
            _ if self.diverged => format!("DIVERGED by t = {time}."),
            Some(misfit) => format!(
                "The traces have a misfit of {} up to t = {time}, against a far finer run.",
                Short(misfit)
            ),
            None => format!(
                "Ran to t = {time}; plane waves that travel so long have a misfit of {predicted}."
            ),
        });
        describe_scheme(&self.scheme, &mut report);
        report.row("proof", proof_in_words(&self.stability));
        report.row(
            "grid",
            format!(
                "{} cells of {}, with speeds in a ratio of {}",
                join(&self.points, "x"),
                Short(self.spacing),
                Short(self.speed_ratio)
            ),
        );
        for (line, cells) in self.lines.iter().zip(&self.sponge) {
            let end = |end: usize| {
                let edge = match line.edges[end] {
                    WaveEdge::Wall | WaveEdge::Node => "free surface".into(),
                    WaveEdge::Open => format!("sponge of {} cells", cells[end]),
                    WaveEdge::Periodic => "periodic".into(),
                };
                let place = line.at(end as f64);
                format!(
                    "{} ({edge})",
                    rounded(if place.abs() < 1e-9 * self.spacing { 0.0 } else { place }, 8)
                )
            };
            report.row(&line.name, format!("from {} to {}", end(0), end(1)));
        }
        let place = |place: &[f64]| format!("({})", join(place.iter().copied().map(Short), ", "));
        let band = format!(
            "peak frequency {}, with {} points in its slowest wavelength",
            Short(self.frequency),
            Short(self.peak_ppw)
        );
        match &self.source {
            Some(source) => {
                report.row("source", format!("a Ricker pulse at {} of {band}", place(source)))
            }
            None => {
                report.row("start", format!("at rest; the misfit of plane waves is for the {band}"))
            }
        }
        let receivers = &self.traces.receivers;
        report.row(
            "receivers",
            format!(
                "{}, from {} to {}",
                receivers.len(),
                place(&receivers[0]),
                place(&receivers[receivers.len() - 1])
            ),
        );
        report.row("steps", format!("{} of {}, in {}", self.steps, Short(self.dt), self.precision));
        report.row(
            "plane waves",
            format!("a misfit of {predicted} in relative L2, at the worst speed"),
        );
        report.row("field", format!("at most {} at the end", Short(self.largest)));
        self.traces_file.iter().for_each(|path| report.row("traces in", path.display()));
        report.text
    }
}
