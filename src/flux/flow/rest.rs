//! The cells in which a flow is always 0: those that stand for land, and those in which it only changes sign.

use super::components::Components;
use super::survey::Survey;
use crate::flux::geometry::Chart;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rest {
    Moves,
    /// The flow passes smoothly through 0, as at the centre of an eddy or between two jets.
    Stagnant,
    Stopped,
}

/// How each cell rests, by the entries of the components that belong to it.
pub(super) fn rest_of_cells(flow: &Components, survey: &Survey, chart: &Chart) -> Vec<Rest> {
    let (domain, axes) = (&chart.domain, 0..flow.points.len());
    let of_cells = |axis: usize| flow.own_entries(axis).map(|it| survey.peaks[axis][it]).collect();
    let peaks: Vec<Vec<f64>> = axes.clone().map(of_cells).collect();
    let rests = |cell: usize| peaks.iter().all(|it| it[cell] == 0.0);
    // Along an axis, the speeds one and two cells away on each side. Beyond a pole, or the end of a box, they
    // are the opposites of those on this side.
    let near = |cell: usize, axis: usize, values: &[f64]| {
        let (index, line) = (domain.index(cell, axis) as isize, domain.lines[axis]);
        let is_on_a_pole =
            chart.is_sphere && axis == 1 && chart.axes[1].centres[index as usize].abs() == 90.0;
        [-2, -1, 1, 2].map(|offset: isize| {
            let is_mirrored = (is_on_a_pole || !chart.is_map)
                && !(0..line.points as isize).contains(&(index + offset));
            let (place, sign) =
                if is_mirrored { (index - offset, -1.0) } else { (index + offset, 1.0) };
            let stride = domain.stride(axis);
            sign * values[cell - index as usize * stride + line.cell(place) * stride]
        })
    };
    let is_straight = |[far_before, before, after, far_after]: [f64; 4]| {
        let doubles = |near: f64, far: f64| (1.5..2.5).contains(&(far / near));
        (before + after).abs() <= 0.3 * after.abs()
            && doubles(before, far_before)
            && doubles(after, far_after)
    };
    let rest = |cell: usize| {
        if !rests(cell) {
            return Rest::Moves;
        }
        let lines = axes
            .clone()
            .flat_map(|axis| peaks.iter().enumerate().map(move |(own, it)| (axis, own, it)));
        // A component's own axis may be staggered, so it tells only that something moves.
        let lines = lines.map(|(axis, own, it)| (axis == own, near(cell, axis, it)));
        let mut moving = lines.filter(|(_, it)| it[1] != 0.0 || it[2] != 0.0).peekable();
        let is_stagnant = moving.peek().is_some()
            && moving
                .all(|(is_own, it)| if is_own { it[0] * it[3] < 0.0 } else { is_straight(it) });
        if is_stagnant { Rest::Stagnant } else { Rest::Stopped }
    };
    (0..domain.cells()).map(rest).collect()
}
