//! A transport problem: the field, the flow and the truth, which are all of a run but the scheme.

use std::cell::RefCell;

use super::flow::{Flow, Pace};
use super::geometry::{CellKind, Chart, Physics};
use crate::core::{Result, extremes, limits};
use crate::data::{Gridded, Measure};

/// The most that a step's U_i − U_{i−1} may be. Between sweeps, ρ differs from 1 by half of that difference along
/// some axis, so ρ stays above 1/2. At a difference of 1 the damping itself is unstable.
const MOST_STRAIN: f64 = 0.9;

pub(crate) struct TransportProblem {
    pub physics: Physics,
    pub chart: Chart,
    pub flow: Flow,
    /// The field in the run's cells. Land and margins have a value that some wet cell has.
    pub start: Vec<f64>,
    pub field_names: FieldNames,
    pub until: f64,
    /// The most that a Courant number may be along any axis, if that is asked for.
    pub cfl: Option<f64>,
    pub truth: TrueField,
    /// The field and the flow, in words.
    pub title: String,
    /// Whether errors are ranked in L1, since the shape has jumps, and not by the largest.
    pub ranks_by_l1: bool,
}

/// What the files call the field and its time.
#[derive(Default)]
pub(crate) struct FieldNames {
    pub name: Option<String>,
    pub units: Option<String>,
    /// What the time counts, its value at the start, and its change in a unit of the run's time.
    pub clock: Option<(Measure, [f64; 2])>,
}

pub(crate) enum TrueField {
    Unknown,
    AtTheEnd(Vec<f64>),
    /// A file, and the number and the time of each frame that the run passes.
    Recorded(Box<RefCell<Gridded>>, Vec<(usize, f64)>),
}

impl TrueField {
    /// The times at which the truth is known, in a run that ends at `until`.
    pub(crate) fn times(&self, until: f64) -> Vec<f64> {
        match self {
            Self::Unknown => Vec::new(),
            Self::AtTheEnd(_) => vec![until],
            Self::Recorded(_, frames) => frames.iter().map(|frame| frame.1).collect(),
        }
    }
}

/// A frame of a field in the run's cells, with 0 on land. Only land and still cells may have gaps.
pub(crate) fn read_field(
    array: &mut Gridded,
    number: usize,
    (physics, chart): (&Physics, &Chart),
) -> Result<Vec<f64>> {
    let mut values = array.frame(number)?;
    for (own, (value, cell)) in values.iter_mut().zip(chart.run_cells()).enumerate() {
        let kind = physics.cells.as_ref().map_or(CellKind::Wet, |cells| cells.kinds[cell]);
        if kind == CellKind::Wet && value.is_nan() {
            let remedy =
                "the flow has no land there, so fill that gap, or mask that cell in the flow";
            return Err(array.fault(*value, number, own, remedy));
        } else if kind == CellKind::Land || value.is_nan() {
            *value = 0.0;
        }
    }
    Ok(chart.embedded(values, 0.0))
}

impl TransportProblem {
    /// The true field at the time with the index `place` in the truth's [`times`](TrueField::times).
    pub(crate) fn true_field(&self, place: usize) -> Result<Vec<f64>> {
        match &self.truth {
            TrueField::Unknown => Ok(Vec::new()),
            TrueField::AtTheEnd(field) => Ok(field.clone()),
            TrueField::Recorded(file, frames) => {
                read_field(&mut file.borrow_mut(), frames[place].0, (&self.physics, &self.chart))
            }
        }
    }

    /// The least and the greatest value at the start or in an inflow.
    pub(crate) fn bounds(&self) -> [f64; 2] {
        let openings = self.physics.cells.iter().flat_map(|it| it.openings.iter().flatten());
        openings.fold(extremes(&self.start), |[low, high], it| {
            [low.min(it.inflow), high.max(it.inflow)]
        })
    }

    pub(crate) fn pace(&self) -> Pace {
        self.flow.pace(self.until).0
    }

    /// ν/h² along each axis, or its largest among uneven cells.
    fn diffusion_rates(&self) -> impl Iterator<Item = f64> {
        let Physics { domain, cells, diffusivity, .. } = &self.physics;
        let rates: Vec<f64> = match cells {
            Some(cells) if *diffusivity > 0.0 => {
                cells.stiffness(domain).iter().map(|it| diffusivity * it).collect()
            }
            _ => domain.lines.iter().map(|line| diffusivity / line.spacing().powi(2)).collect(),
        };
        rates.into_iter()
    }

    /// The steps a unit of time that keep every Courant number within `cfl`, and ν dt/h² within 1/2.
    fn flux_rate(&self) -> f64 {
        self.diffusion_rates()
            .fold(self.pace().fastest() / self.cfl.unwrap_or(0.9), |most, it| most.max(2.0 * it))
    }

    /// Whether the flow is so rough that the pseudo-density limits the step.
    pub(crate) fn is_limited_by_strain(&self) -> bool {
        self.pace().strain / MOST_STRAIN > self.flux_rate()
    }

    /// Whether a speed that stops on a line squeezes all of that line into a cell within the run, and diffusion does not
    /// keep it wider.
    pub(crate) fn piles_up(&self) -> bool {
        let ([line], pace) = (&self.physics.domain.lines[..], self.pace()) else { return false };
        // An unsteady flow may turn round, so it is left to the run's own test of divergence.
        let is_held =
            self.flow.steady().is_none() || self.diffusion_rates().sum::<f64>() > pace.sink;
        self.physics.compresses() && !is_held && pace.sink * self.until > (line.points as f64).ln()
    }

    /// The cells by which diffusion widens a front in this run, along an axis whose cell Péclet number exceeds `peclet`.
    pub(crate) fn widening_above(&self, peclet: f64) -> f64 {
        let axes = self.diffusion_rates().zip(self.pace().speeds);
        let rates = axes.filter(|(rate, speed)| *speed > peclet * rate).map(|it| it.0);
        (2.0 * self.until * rates.fold(0.0, f64::max)).sqrt()
    }

    /// The fewest equal steps of a flux.
    ///
    /// With these steps, no sweep takes more from a cell than the cell holds. Only on a line does a monotone flux
    /// need more steps, since there it moves up to 1 + dt · strain/2 times the volumes.
    pub(crate) fn flux_steps(&self, is_monotone: bool) -> Result<u64> {
        let (pace, mut rate) = (self.pace(), self.flux_rate());
        if is_monotone && self.physics.is_line() && !self.physics.is_shear {
            let most = pace.fastest().max(pace.strain);
            rate = rate.max(0.5 * (most + (most * (most + 2.0 * pace.strain)).sqrt()));
        }
        self.steps_at(rate.max(pace.strain / MOST_STRAIN))
    }

    /// The fewest equal steps of an unsplit baseline, whose axes share its limit of `courant` in each cell.
    /// Its diffusion has eigenvalues down to −16 ν/3h², and its integrator reaches −2.5.
    pub(crate) fn baseline_steps(&self, courant: f64, of_an_axis: Option<f64>) -> Result<u64> {
        let pace = self.pace();
        let asked = self.cfl.into_iter().chain(of_an_axis).map(|cfl| pace.fastest() / cfl);
        self.steps_at(
            asked.fold(pace.total / courant, f64::max)
                + self.diffusion_rates().sum::<f64>() * 16.0 / 7.5,
        )
    }

    fn steps_at(&self, rate: f64) -> Result<u64> {
        let rate = rate.max(self.flow.frame_rate(self.until));
        // Rounding alone must not cost a step.
        let steps = (self.until * rate * (1.0 - 8.0 * f64::EPSILON)).ceil().max(1.0);
        limits::SPLIT_STEPS.check(steps)?;
        limits::POINT_STEPS.check(steps * self.physics.domain.cells() as f64)?;
        Ok(steps as u64)
    }
}
