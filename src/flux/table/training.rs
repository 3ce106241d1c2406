//! Learns a flux's table by the stable method's search, from QUICKEST.

use nalgebra::DMatrix;
use num_complex::Complex64;
use serde_json::json;

use super::accuracy::flux_band_error;
use super::loss::FluxLoss;
use super::stable_set::StableTables;
use super::waves::Waves;
use super::weights::Table;
use crate::core::{
    Band, Conditions, Error, Goal, Notes, Objective, Result, Search, Tally, Training, add_scaled,
    constant_curvature, difference, dot,
};
use crate::flux::stability::FluxStability;
use crate::flux::training::{Sizes, training_record};
use crate::settings::Settings;

/// The barrier's weight μ at each stage. It stays high, since a straining flow uses up margin.
pub(super) const STAGES: [f64; 3] = [1.0, 0.3, 0.1];

pub(crate) fn table_sizes(settings: &Settings) -> Sizes {
    Sizes { width: settings.width.unwrap_or(9), unroll: settings.unroll(), cases: None }
}

/// The band that is asked for, or else the one that a table was trained on, or else the default.
pub(crate) fn table_band(settings: &Settings, own: Option<Band>) -> Result<Band> {
    match (settings.points_per_wavelength, own) {
        (None, Some(own)) => Ok(own),
        (asked, _) => Band::perhaps_open(asked.unwrap_or([6.0, f64::INFINITY])),
    }
}

/// The waves of the loss, in the [`table_band`].
pub(crate) fn table_waves(settings: &Settings, own: Option<Band>) -> Result<Waves> {
    Waves::new(table_band(settings, own)?, settings.unroll())
}

pub(crate) fn starting_table(settings: &Settings) -> Result<Table> {
    let width = table_sizes(settings).width;
    Table::check_width(width, 5)?;
    // A wide table can use a cubic in C.
    Table::quickest(width - 2, if width < 11 { 3 } else { 4 })
}

/// The result is Lagrange's table if that has the lower error across the band, as a wide one has on long waves.
pub(crate) fn train_table(
    settings: &Settings,
    tally: &mut Tally,
    notes: &mut Notes,
) -> Result<(Table, Training)> {
    let (start, band) = (starting_table(settings)?, table_band(settings, None)?);
    let waves = table_waves(settings, None)?;
    let (loss, conditions) =
        (FluxLoss::spectral(start.shape(), &waves)?, ExactForCubics::of(&start));
    tally.plan(&[(STAGES.len(), 1.0)]);
    tally.start(loss.value(start.values())?);
    let goal = goal(&loss, &waves, &conditions);
    let mut search =
        Search { goal, conditions: &conditions, set: StableTables::new(&start)?, tally };
    let mut candidates = Vec::new();
    search.nominate(start.values().into(), &mut candidates)?;
    search.follow(start.values().into(), &STAGES, &mut candidates)?;
    let none =
        || Error::NoScheme { reason: "no table was proved stable; try another `width`".into() };
    let best = search.best_certified(candidates)?.ok_or_else(none)?;
    drop(search);
    let own = vec![("points_per_wavelength", json!(band.ends()))];
    let (learned, lagrange) = (start.with_values(&best.point)?, Table::lagrange(start.width())?);
    let (table, loss) = if flux_band_error(&lagrange, band) < flux_band_error(&learned, band)
        && FluxStability::of_table(&lagrange).certified
    {
        notes.note("Lagrange's flux has a lower band error than any that was learned, so the model has its table");
        let loss = FluxLoss::spectral(lagrange.shape(), &waves)?.value(lagrange.values())?;
        (lagrange, loss)
    } else {
        (learned, best.loss)
    };
    Ok((table, training_record(settings, tally, loss, waves.unroll, own)))
}

fn goal<'a>(loss: &'a FluxLoss, waves: &Waves, conditions: &ExactForCubics) -> Goal<'a> {
    let (curvature, signal) = gauss_newton(waves, conditions);
    Goal { loss, curvature: constant_curvature(curvature), floor: signal * f64::EPSILON.powi(2) }
}

/// The loss's curvature in the free directions, and the signal's sum of squares. After q steps, a change δg has become q δg in the wave.
pub(super) fn gauss_newton(waves: &Waves, conditions: &ExactForCubics) -> (DMatrix<f64>, f64) {
    let steps: f64 = (1..=waves.unroll).map(|q| (q * q) as f64).sum();
    let (mut rows, mut signal) = (Vec::new(), 0.0);
    for (courant, theta) in waves.pairs() {
        let slopes = Waves::slopes(conditions.start.shape(), courant, theta);
        let change = |direction: &Vec<f64>| -> Complex64 {
            slopes.iter().zip(direction).map(|(slope, length)| slope * length).sum()
        };
        let changes: Vec<_> =
            conditions.directions.iter().map(|it| change(it) * steps.sqrt() / courant).collect();
        rows.extend(changes.iter().map(|z| z.re).chain(changes.iter().map(|z| z.im)));
        signal += steps / (courant * courant);
    }
    let count = conditions.directions.len();
    (DMatrix::from_row_slice(rows.len() / count, count, &rows).qr().r(), signal)
}

/// The tables that are exact for cubics: for each power, Σ_j r_j and Σ_j j r_j are the same as QUICKEST's.
pub(super) struct ExactForCubics {
    start: Table,
    /// Second differences in j.
    directions: Vec<Vec<f64>>,
}

impl ExactForCubics {
    pub(super) fn of(start: &Table) -> Self {
        let [rows, powers] = start.shape();
        let direction = |first: usize| {
            let mut direction = vec![0.0; rows * powers];
            for (row, weight) in [1.0, -2.0, 1.0].into_iter().enumerate() {
                direction[first + row * powers] = weight;
            }
            direction
        };
        Self { start: start.clone(), directions: (0..(rows - 2) * powers).map(direction).collect() }
    }
}

impl Conditions for ExactForCubics {
    fn directions(&self) -> &[Vec<f64>] {
        &self.directions
    }

    /// The offsets are symmetric, so all the conditions are orthogonal.
    fn project(&self, x: &[f64]) -> Vec<f64> {
        let (powers, reach) = (self.start.shape()[1], self.start.reach() as f64);
        let moments = (0..powers).flat_map(|power| [(power, 0), (power, 1)]);
        moments.fold(x.into(), |x: Vec<f64>, (power, order)| {
            let weight = |k: usize| {
                f64::from(k % powers == power) * ((k / powers) as f64 - reach).powi(order)
            };
            let normal: Vec<f64> = (0..x.len()).map(weight).collect();
            let excess = dot(&normal, &difference(&x, self.start.values()));
            add_scaled(&x, -excess / dot(&normal, &normal), &normal)
        })
    }

    fn tidy(&self, x: &[f64]) -> Vec<f64> {
        self.project(x)
    }
}
