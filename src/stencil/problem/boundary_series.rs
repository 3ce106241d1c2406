//! The datum of a boundary, u or u_x, as a function of time.

use std::ops::Range;
use std::sync::Arc;

use super::grid::Grid;
use super::pulse::Pulse;
use crate::core::max_norm;
use crate::data::BoundaryValues;
use crate::settings::End;

/// How many samples of a datum one step reads: its own, and two on each side.
pub(crate) const SAMPLES: usize = 5;

#[derive(Clone, Debug)]
pub(crate) enum BoundarySeries {
    Constant(f64),
    /// Values at two or more rising times, and the time among those at which the run starts.
    Record {
        times: Arc<[f64]>,
        values: Arc<[f64]>,
        start: f64,
    },
    /// The pulse at this x, and the order of its derivative: 0 for the value, 1 for the slope.
    Pulse(Pulse, f64, usize),
}

impl BoundarySeries {
    pub(crate) const ZERO: Self = Self::Constant(0.0);

    /// The data that the pulse gives the boundaries of a grid.
    pub(crate) fn of_pulse(pulse: Pulse, grid: &Grid) -> [Self; 2] {
        [0, 1].map(|side| {
            let is_slope = grid.ends().is_some_and(|ends| ends[side] == End::Neumann);
            Self::Pulse(pulse, side as f64 * grid.period(), is_slope.into())
        })
    }

    /// The series for a run that starts this much later.
    pub(crate) fn after(mut self, time: f64) -> Self {
        if let Self::Record { start, .. } = &mut self {
            *start += time;
        }
        self
    }

    /// The first and the last time that the datum is known at, from the start of the run.
    pub(crate) fn span(&self) -> [f64; 2] {
        match self {
            Self::Constant(_) => [f64::NEG_INFINITY, f64::INFINITY],
            Self::Record { times, start, .. } => [times[0] - start, times[times.len() - 1] - start],
            Self::Pulse(pulse, ..) => [pulse.earliest(), f64::INFINITY],
        }
    }

    /// The first and the last step that the datum is known at, allowing for a file's rounding.
    pub(crate) fn steps(&self, dt: f64) -> [f64; 2] {
        let [first, last] = self.span().map(|time| time / dt);
        [(first - 0.01).ceil(), (last + 0.01).floor()]
    }

    /// The datum at a step, which may lie just beyond a record.
    pub(crate) fn sample(&self, step: i64, dt: f64) -> f64 {
        extrapolation(step as f64, self.steps(dt))
            .map(|(step, share)| share * self.at(step * dt))
            .sum()
    }

    fn at(&self, time: f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Pulse(pulse, x, order) => pulse.at(time)(*x)[*order],
            Self::Record { times, values, start } => {
                let near = neighbours(times, start + time);
                let nodes = times[near.clone()].iter().copied();
                let shares = nodes.clone().map(|node| lagrange(nodes.clone(), node, start + time));
                let value =
                    shares.zip(&values[near.clone()]).map(|(share, value)| share * value).sum();
                if is_smooth(&times[near.clone()], &values[near]) {
                    return value;
                }
                let next = following(times, start + time);
                let (before, after) = (values[next - 1], values[next]);
                f64::clamp(value, before.min(after), before.max(after))
            }
        }
    }
}

/// The six entries round a time, or only two where the gaps are so uneven that a polynomial would swing.
fn neighbours(times: &[f64], time: f64) -> Range<usize> {
    let next = following(times, time);
    let first = next.saturating_sub(3).min(times.len().saturating_sub(6));
    let six = first..(first + 6).min(times.len());
    let gaps = || times[six.clone()].windows(2).map(|pair| pair[1] - pair[0]);
    let is_even = gaps().fold(0.0, f64::max) <= 2.5 * gaps().fold(f64::INFINITY, f64::min);
    if is_even && six.len() == 6 { six } else { next - 1..next + 1 }
}

/// The steps of a record that make the sample at a step, each with its share. Beyond either end of the record,
/// the sample follows the polynomial through the nearest steps, so that a step's window is in effect shifted.
pub(crate) fn extrapolation(
    step: f64,
    [first, last]: [f64; 2],
) -> impl Iterator<Item = (f64, f64)> {
    let nearest = (last - first + 1.0).clamp(1.0, SAMPLES as f64);
    let (from, count) = if step < first {
        (first, nearest)
    } else if step > last {
        (last + 1.0 - nearest, nearest)
    } else {
        (step, 1.0)
    };
    let nodes = (0..count as u32).map(move |k| from + f64::from(k));
    nodes.clone().map(move |node| (node, lagrange(nodes.clone(), node, step)))
}

/// The polynomial that is 1 at `own` and 0 at the other nodes.
fn lagrange(nodes: impl Iterator<Item = f64>, own: f64, at: f64) -> f64 {
    nodes.filter(|&other| other != own).map(|other| (at - other) / (own - other)).product()
}

impl From<BoundaryValues> for BoundarySeries {
    fn from(given: BoundaryValues) -> Self {
        match given {
            BoundaryValues::Constant(value) => Self::Constant(value),
            BoundaryValues::Table([times, values]) => {
                Self::Record { times: times.into(), values: values.into(), start: 0.0 }
            }
        }
    }
}

/// The entry that ends the interval of a time.
fn following(times: &[f64], time: f64) -> usize {
    times.partition_point(|&it| it <= time).clamp(1, times.len() - 1)
}

/// Whether the fourth differences of six entries are clearly below the second. They are for a wave of seven entries or
/// more, and never at a jump or a kink, where a polynomial would leave the range of the data.
fn is_smooth(times: &[f64], values: &[f64]) -> bool {
    let gap = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
    let (mut differences, mut sizes) = (values.to_vec(), [0.0; 5]);
    for (order, size) in sizes.iter_mut().enumerate().skip(1) {
        let divided = |(k, pair): (usize, &[f64])| {
            (pair[1] - pair[0]) * order as f64 * gap / (times[k + order] - times[k])
        };
        differences = differences.windows(2).enumerate().map(divided).collect();
        *size = max_norm(differences.iter().copied());
    }
    sizes[4] < 0.75 * sizes[2]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(times: &[f64], value: impl Fn(f64) -> f64) -> BoundarySeries {
        let values = times.iter().map(|&time| value(time)).collect();
        BoundarySeries::Record { times: times.into(), values, start: 0.0 }
    }

    #[test]
    fn a_quartic_is_exact_between_the_times_and_two_steps_beyond_them() {
        let quartic = |t: f64| 1.0 - t + 0.5 * t.powi(4);
        let series = record(&[0.0, 0.2, 0.5, 0.7, 1.0, 1.3, 1.5], quartic);
        for step in -2..=17 {
            assert!((series.sample(step, 0.1) - quartic(0.1 * step as f64)).abs() < 1e-12);
        }
    }

    #[test]
    fn a_table_of_corners_is_joined_by_lines() {
        let series = record(&[0.0, 1.0, 1.01, 2.0, 3.0, 4.0], |t| f64::from(t > 1.0));
        assert_eq!([5, 15].map(|step| series.sample(step, 0.1)), [0.0, 1.0]);
    }
}
