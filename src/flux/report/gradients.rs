//! `gradcheck`: the loss of a flux.

use std::sync::Arc;

use crate::core::{Field, GradientCheck, Mistaken, Page, Record, Result, Short, limits, within};
use crate::data::{Data, read_gradient};
use crate::driver::Subject;
use crate::flux::export::{flux_definition, flux_record};
use crate::flux::limiter::{Fronts, Limiter, training_fronts, with_live_units};
use crate::flux::model::Flux;
use crate::flux::rule::{Rule, RuleKind};
use crate::flux::table::{Table, Waves, starting_table, table_waves};
use crate::settings::Settings;

const LOSS: &str = "One step multiplies the wave exp(1j*theta*i) by g = 1 - C*(1 - exp(-1j*theta))*(1 + \
(1 - C)*(exp(1j*theta) - 1)*sum over j of r_j(C)*exp(1j*j*theta)). loss is half the sum of \
abs(g^q - exp(-1j*q*C*theta))^2/C^2, over C in courants, theta in thetas, and q from 1 to unroll. \
gradient is its derivative by table, row by row.";

const FRONTS: &str = "frames has the axes (case, frame, cell), on periodic lines. Start each case from its \
first frame, at its Courant number in courants; the frames are at these steps. loss is the mean over the \
cases of log(1e-3 + the mean of sqrt(error^2 + 1e-6) over the later frames and the cells). gradient is its \
derivative by output and then by hidden, row by row.";

/// A rule's weights, and the cases that its loss is over.
#[derive(Debug)]
enum TrainingSet {
    Waves(Table, Waves),
    Fronts(Limiter, Fronts),
}

#[derive(Debug)]
pub(crate) struct FluxSubject {
    flux: Flux,
    set: TrainingSet,
    settings: Settings,
}

impl FluxSubject {
    pub(crate) fn new(flux: Option<&Flux>, settings: &Settings) -> Result<Self> {
        let flux = match (flux, settings.given().find(|key| ["width", "units"].contains(&key.name)))
        {
            (Some(_), Some(key)) => return Err(key.refusal("the model has its own")),
            (Some(flux), None) => flux.clone(),
            (None, _) => match RuleKind::asked(settings) {
                RuleKind::Table => Rule::Table(starting_table(settings)?).into(),
                RuleKind::Limiter => Rule::Limiter(with_live_units(settings)?).into(),
            },
        };
        let set = match flux.rule.clone() {
            Rule::Table(table) => TrainingSet::Waves(table, table_waves(settings, flux.band())?),
            Rule::Limiter(limiter) => {
                within("unroll", settings.unroll.unwrap_or(1), 1, limits::STOCK_CLIPS)?;
                TrainingSet::Fronts(limiter, training_fronts(settings, 16)?.roughened())
            }
        };
        Ok(Self { flux, set, settings: settings.clone() })
    }
}

impl Subject for FluxSubject {
    fn weights(&self) -> Vec<f64> {
        self.flux.rule.values().into()
    }

    fn entries(&self) -> Vec<String> {
        let name = |(matrix, [rows, columns], _): (&'static str, [usize; 2], _)| {
            let (name, first) = match &self.set {
                TrainingSet::Waves(table, _) => ("r", -(table.reach() as isize)),
                TrainingSet::Fronts(..) => (matrix, 0),
            };
            (0..rows * columns).map(move |k: usize| {
                format!("{name}[{},{}]", first + (k / columns) as isize, k % columns)
            })
        };
        self.flux.rule.matrices().into_iter().flat_map(name).collect()
    }

    fn check(&self) -> Result<GradientCheck> {
        match &self.set {
            TrainingSet::Waves(table, waves) => GradientCheck::of_table(table, waves),
            TrainingSet::Fronts(limiter, fronts) => GradientCheck::of_limiter(limiter, fronts),
        }
    }

    fn read(&self, data: &Data) -> Result<Vec<f64>> {
        read_gradient(data, &[self.flux.rule.matrices()[0].0], self.flux.rule.values().len())
    }

    fn record(&self, check: &GradientCheck) -> Result<Record> {
        let Self { flux, set, .. } = self;
        let mut record = flux_record(flux);
        let words =
            |loss: &str| ("definition", Field::Text(format!("{} {loss}", flux_definition(flux))));
        record.0.extend(match set {
            TrainingSet::Waves(_, Waves { courants, thetas, unroll }) => [
                words(LOSS),
                ("courants", courants[..].into()),
                ("thetas", thetas[..].into()),
                ("unroll", (*unroll).into()),
            ],
            TrainingSet::Fronts(_, Fronts { courants, steps, frames }) => [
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
        Ok(record)
    }

    fn unroll(&self) -> usize {
        match &self.set {
            TrainingSet::Waves(_, waves) => waves.unroll,
            TrainingSet::Fronts(_, fronts) => fronts.unroll(),
        }
    }

    fn with_unroll(&self, unroll: usize) -> Result<Arc<dyn Subject>> {
        let settings =
            Settings { unroll: Some(unroll), width: None, units: None, ..self.settings.clone() };
        Ok(Arc::new(Self::new(Some(&self.flux), &settings)?))
    }

    fn mistaken(&self, check: &GradientCheck) -> Result<Vec<Mistaken>> {
        Ok(check.misordered(&self.flux.rule.matrices().iter().map(|it| it.1).collect::<Vec<_>>()))
    }

    fn describe(&self, loss: f64, report: &mut Page) {
        report.row("flux", format!("{}, width {}", self.flux.kind(), self.flux.width()));
        report.row("loss", Short(loss));
    }
}
