//! What one pass through all the frames of a flow finds: its gaps, where it never moves, and how its ends behave.

use super::components::Components;
use crate::core::{Error, Result, cancel};

pub(crate) struct Survey {
    /// For each entry of each component, whether it is a gap, and its value in the frame where it is largest in size.
    pub is_gap: Vec<Vec<bool>>,
    pub peaks: Vec<Vec<f64>>,
    /// Whether each cell is masked. The list is empty if there is no mask.
    pub is_masked: Vec<bool>,
    pub axes: Vec<AxisSurvey>,
    /// The 2-norm of each frame.
    pub sizes: Vec<f64>,
}

#[derive(Clone, Default)]
pub(crate) struct AxisSurvey {
    /// The largest size of the component along this axis, and the most that its first and last entries differ by.
    pub top: f64,
    pub mismatch: f64,
    pub ends: [EndSurvey; 2],
    /// For each cell along the axis, the sum of the squared jumps to the next cell. The last entry is the jump across
    /// the seam, from the last cell to the first. In the other entries a jump to 0 does not count, since it may be a
    /// coast. The first list is of the component that crosses the ends, and the second of the other components.
    pub roughness: [Vec<f64>; 2],
}

/// The largest sizes at one end, of the component that crosses it.
#[derive(Clone, Copy, Default)]
pub(crate) struct EndSurvey {
    /// The entry at the end, its difference from the next, and their straight line half a cell and a cell further out.
    pub last: f64,
    pub slope: f64,
    pub beyond: [f64; 2],
}

impl Survey {
    pub(crate) fn of(flow: &mut Components, is_masked: Vec<bool>) -> Result<Self> {
        let axes = flow.points.iter().map(|&count| AxisSurvey {
            roughness: [vec![0.0; count], vec![0.0; count]],
            ..Default::default()
        });
        let (is_gap, peaks, sizes) = Default::default();
        let mut survey = Self { is_gap, peaks, sizes, is_masked, axes: axes.collect() };
        for number in 0..flow.frames() {
            cancel::check()?;
            let mut squares = 0.0;
            for (own, mut values) in flow.frame(number)?.into_iter().enumerate() {
                let on_land = flow.own_entries(own).zip(&survey.is_masked).filter(|it| *it.1);
                on_land.for_each(|(entry, _)| values[entry] = f64::NAN);
                if number == 0 {
                    survey.is_gap.push(values.iter().map(|it| it.is_nan()).collect());
                    survey.peaks.push(vec![0.0; values.len()]);
                }
                let gaps = &survey.is_gap[own];
                if let Some(entry) = (0..gaps.len()).find(|&k| gaps[k] != values[k].is_nan()) {
                    return Err(flow.gap_error(own, if gaps[entry] { 0 } else { number }, entry));
                }
                for (value, peak) in values.iter_mut().zip(&mut survey.peaks[own]) {
                    *value = if value.is_nan() { 0.0 } else { *value };
                    *peak = if value.abs() > peak.abs() { *value } else { *peak };
                    squares += *value * *value;
                }
                for (axis, of_axis) in survey.axes.iter_mut().enumerate() {
                    of_axis.add(&values, &flow.shape(own), axis, axis == own);
                }
            }
            survey.sizes.push(squares.sqrt());
        }
        if survey.is_gap.iter().any(|gaps| !gaps.contains(&false)) {
            let reason = "a component of its flow has only gaps or land; check `select`";
            return Err(Error::file(flow.path(), reason));
        }
        Ok(survey)
    }

    /// Whether each cell has a gap in every component, as a masked cell does. Its coordinates may then be fill values
    /// too.
    pub(super) fn is_blank(&self, flow: &Components) -> Vec<bool> {
        let mut is_blank = vec![true; flow.points.iter().product()];
        for (axis, gaps) in self.is_gap.iter().enumerate() {
            is_blank
                .iter_mut()
                .zip(flow.own_entries(axis))
                .for_each(|(it, entry)| *it &= gaps[entry]);
        }
        is_blank
    }

    /// Whether the coasts show that the components are on faces: there u stops a cell before v does, on one side of land.
    pub(super) fn has_staggered_coasts(&self) -> bool {
        let [u, v, ..] = &self.peaks[..] else { return false };
        let (mut coasts, mut staggered) = (0, 0);
        for (u, v) in u.windows(2).zip(v.windows(2)) {
            for sea in (0..2).filter(|&sea| v[sea] != 0.0 && u[1 - sea] == 0.0 && v[1 - sea] == 0.0)
            {
                (coasts, staggered) = (coasts + 1, staggered + usize::from(u[sea] == 0.0));
            }
        }
        4 * staggered > coasts
    }
}

impl AxisSurvey {
    /// Takes in a component of this shape, which may be the one that `crosses` the axis's ends.
    fn add(&mut self, values: &[f64], shape: &[usize], axis: usize, crosses: bool) {
        let (stride, length) = (shape[..axis].iter().product::<usize>(), shape[axis]);
        let count = self.roughness[0].len().min(length);
        for block in values.chunks(stride * length) {
            let row = |k: usize| &block[k * stride..][..stride];
            for (k, sum) in self.roughness[usize::from(!crosses)][..count].iter_mut().enumerate() {
                let is_seam = k + 1 == count;
                let pairs = row(k).iter().zip(row(if is_seam { 0 } else { k + 1 }));
                *sum += pairs
                    .map(|(a, b)| if is_seam || a * b != 0.0 { (a - b) * (a - b) } else { 0.0 })
                    .sum::<f64>();
            }
            if !crosses {
                continue;
            }
            self.top = block.iter().fold(self.top, |most, it| most.max(it.abs()));
            let pairs = row(0).iter().zip(row(length - 1));
            self.mismatch = pairs.fold(self.mismatch, |most, (a, b)| most.max((a - b).abs()));
            let rows = [[0, 1.min(length - 1)], [length - 1, length.saturating_sub(2)]];
            for (end, [outer, inner]) in self.ends.iter_mut().zip(rows) {
                for (a, b) in row(outer).iter().zip(row(inner)) {
                    end.last = end.last.max(a.abs());
                    end.slope = end.slope.max((a - b).abs());
                    end.beyond =
                        [0, 1].map(|k| end.beyond[k].max((a + [0.5, 1.0][k] * (a - b)).abs()));
                }
            }
        }
    }
}
