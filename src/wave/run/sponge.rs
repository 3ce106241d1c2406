//! The cells beyond an open edge, in which a wave is damped at a rate that rises with depth.

use crate::wave::grid::WaveEdge;
use crate::wave::medium::Medium;
use crate::wave::stability::MOST_DAMPING;

/// The rate at the far side, over the peak frequency. A steeper rise reflects more.
pub(crate) const RATE: f64 = 1.25;
/// The rate rises as this power of the depth.
pub(crate) const POWER: f64 = 1.5;
/// The thickness, in units of the speed over that rate. A wave that goes in and back keeps e^(−2 DEPTH/(POWER + 1)), or 0.6%.
pub(crate) const DEPTH: f64 = 6.5;

/// A sponge in lengths and times, so that runs on different grids can share it.
#[derive(Clone, Debug)]
pub(crate) struct Sponge {
    rate: f64,
    /// At each end of each axis.
    thickness: Vec<[f64; 2]>,
}

impl Sponge {
    /// The sponge for a peak frequency and steps of up to `dt`, or else the one of so many `cells`.
    pub(crate) fn new(medium: &Medium, frequency: f64, dt: f64, cells: Option<usize>) -> Self {
        let given = cells.map(|cells| cells as f64 * medium.spacing());
        let rate = given
            .map_or(RATE * frequency, |it| DEPTH * medium.fastest() / it)
            .min(MOST_DAMPING / dt);
        let at = |axis: usize, end: usize| match medium.lines[axis].edges[end] {
            WaveEdge::Open => given.unwrap_or_else(|| DEPTH * medium.fastest_at(axis, end) / rate),
            WaveEdge::Wall | WaveEdge::Node | WaveEdge::Periodic => 0.0,
        };
        Self {
            rate,
            thickness: (0..medium.lines.len()).map(|axis| [at(axis, 0), at(axis, 1)]).collect(),
        }
    }

    /// The cells that it adds at each end of each axis.
    pub(crate) fn cells(&self, medium: &Medium) -> Vec<[usize; 2]> {
        self.cells_at(medium.spacing())
    }

    pub(crate) fn cells_at(&self, spacing: f64) -> Vec<[usize; 2]> {
        self.thickness
            .iter()
            .map(|ends| ends.map(|it| (it / spacing - 1e-6).ceil().min(1e12) as usize))
            .collect()
    }

    /// The largest share of a wave's amplitude that goes in at an open edge and comes back.
    pub(crate) fn returned(&self, medium: &Medium) -> f64 {
        let ends = (0..medium.lines.len()).flat_map(|axis| [(axis, 0), (axis, 1)]);
        let share = |(axis, end): (usize, usize)| {
            (-2.0 * self.rate * self.thickness[axis][end]
                / ((POWER + 1.0) * medium.fastest_at(axis, end)))
            .exp()
        };
        ends.filter(|&(axis, end)| medium.lines[axis].edges[end] == WaveEdge::Open)
            .map(share)
            .fold(0.0, f64::max)
    }

    /// The largest σ.
    pub(super) fn damping(&self, dt: f64) -> f64 {
        (self.rate * dt).min(MOST_DAMPING)
    }

    /// The share of the largest σ in each cell along an axis, the sponge's own cells included.
    pub(super) fn ramp(&self, medium: &Medium, axis: usize) -> Vec<f64> {
        let Some(line) = medium.lines.get(axis) else { return vec![0.0] };
        let side = |end: usize| {
            let share = move |k: usize| {
                ((k as f64 + 0.5) * medium.spacing() / self.thickness[axis][end])
                    .min(1.0)
                    .powf(POWER)
            };
            (0..self.cells(medium)[axis][end]).map(share)
        };
        side(0).rev().chain(vec![0.0; line.points]).chain(side(1)).collect()
    }
}
