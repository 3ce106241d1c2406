//! `gradcheck`: the loss of a wave scheme.

use std::sync::Arc;

use super::summary::describe_scheme;
use crate::core::{
    Field, GradientCheck, GradientMistake, Mistaken, Notes, Page, Record, Result, Short, limits,
    within,
};
use crate::data::{Data, read_gradient};
use crate::driver::Subject;
use crate::settings::Settings;
use crate::wave::export::wave_record;
use crate::wave::model::Wave;
use crate::wave::scheme::WaveScheme;
use crate::wave::train::PhaseLoss;

const LOSS: &str = "Each mode has a row of thetas, and an entry of squares, turns, gains and powers. Let l be the sum over its \
thetas and over m from 1 of a[m-1]*4*sin(m*theta/2)^2, and k the same with b. With A = square*l*(1 - square*k), a step turns \
the mode by phi = 2*asin(sqrt(A)/2). loss is the sum over the modes of power times the mean of abs(exp(1j*q*phi) - \
exp(1j*q*turn))^2, over q from 1 to unroll. If there is a b, each mode adds power*(1 - square*k - gain)^2. \
gradient is its derivative by a and then by b.";

/// The steps of a check, unless a run has fewer.
const UNROLL: usize = 256;

#[derive(Debug)]
pub(crate) struct WaveSubject(WaveScheme, PhaseLoss);

impl WaveSubject {
    pub(crate) fn new(wave: Option<&Wave>, settings: &Settings, notes: &mut Notes) -> Result<Self> {
        let (scheme, band) = match (
            wave,
            settings.given().find(|key| !["kind", "unroll", "against"].contains(&key.name)),
        ) {
            (Some(_), Some(key)) => return Err(key.refusal("the model has its own")),
            (Some(wave), None) => (wave.scheme.clone(), wave.band),
            (None, _) => {
                let (dimensions, band) = settings.wave_band(notes)?;
                (settings.wave_as_given((dimensions, band))?, band)
            }
        };
        let steps = within(
            "unroll",
            settings.unroll.unwrap_or(band.steps(scheme.cfl).min(UNROLL)),
            1,
            limits::UNROLL,
        )?;
        let loss = PhaseLoss::new(&scheme, band, steps)?;
        Ok(Self(scheme, loss))
    }
}

impl Subject for WaveSubject {
    fn weights(&self) -> Vec<f64> {
        self.0.weights()
    }

    fn entries(&self) -> Vec<String> {
        let passes = ["a", "b"].into_iter().zip(self.0.reaches());
        passes.flat_map(|(name, reach)| (1..=reach).map(move |m| format!("{name}[{m}]"))).collect()
    }

    fn check(&self) -> Result<GradientCheck> {
        GradientCheck::of_waves(&self.0, &self.1)
    }

    fn read(&self, data: &Data) -> Result<Vec<f64>> {
        read_gradient(data, &["weights"], self.0.weights().len())
    }

    fn record(&self, check: &GradientCheck) -> Result<Record> {
        let (Self(scheme, loss), mut record) = (self, wave_record(&self.0));
        record.0.extend([
            ("definition", Field::Text(LOSS.into())),
            (
                "thetas",
                Field::Numbers(vec![loss.thetas.len(), scheme.dimensions], loss.thetas.concat()),
            ),
            ("squares", loss.squares[..].into()),
            ("turns", loss.turns[..].into()),
            ("gains", loss.gains[..].into()),
            ("powers", loss.powers[..].into()),
            ("unroll", loss.steps.into()),
            ("loss", check.loss.into()),
            ("gradient", check.autograd[..].into()),
        ]);
        Ok(record)
    }

    fn describe(&self, loss: f64, report: &mut Page) {
        describe_scheme(&self.0, report);
        report.row(
            "loss",
            format!(
                "{}, over {} steps of {} plane waves",
                Short(loss),
                self.1.steps,
                self.1.powers.len()
            ),
        );
    }

    fn unroll(&self) -> usize {
        self.1.steps
    }

    fn with_unroll(&self, unroll: usize) -> Result<Arc<dyn Subject>> {
        let mut loss = self.1.clone();
        loss.steps = unroll;
        Ok(Arc::new(Self(self.0.clone(), loss)))
    }

    fn mistaken(&self, check: &GradientCheck) -> Result<Vec<Mistaken>> {
        let (by_a, by_b) = check.autograd.split_at(self.0.a.len());
        Ok(vec![(GradientMistake::Swapped, [by_b, by_a].concat())])
    }
}
