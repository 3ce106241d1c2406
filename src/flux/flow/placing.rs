//! Whether a file's speeds lie at the centres of its cells or on their faces, where the file does not say.

use super::components::Components;
use super::edges::Crossing;
use super::mesh::Mesh;
use super::survey::Survey;
use crate::core::{Notes, Result};
use crate::flux::geometry::{Ends, Faces};
use crate::settings::Placement;

/// Takes the centres, unless faces have under half their divergence, or a quarter on a map, where real flows have
/// much. Along a coast only faces have zeros in one component alone. Among equals, it takes the least flow through the
/// walls that are `asked` for.
pub(super) fn choose_placement(
    flow: &mut Components,
    (survey, mesh): (&Survey, &mut Mesh),
    (stated, asked): ([Option<Placement>; 3], &[Option<Ends>]),
    notes: &mut Notes,
) -> Result<Placement> {
    let (count, is_line) = (flow.frames(), flow.points.len() == 1);
    let has_coast = mesh.chart.is_map || survey.is_gap.iter().any(|it| it.contains(&true));
    let is_staggered = has_coast && survey.has_staggered_coasts();
    let mut ranks = Vec::new();
    for placement in [Placement::Centre, Placement::Right, Placement::Left] {
        mesh.place(flow.placements(placement, stated), flow, survey);
        let mut sums = [0.0; 2];
        for number in (0..count).step_by(count.div_ceil(3)).filter(|_| !is_line) {
            let [total, terms] = inner_divergence(mesh, &mesh.volumes(flow.frame(number)?));
            sums = [sums[0] + total, sums[1] + terms];
        }
        let handicap = match placement {
            Placement::Centre if is_staggered => 4.0,
            Placement::Centre if mesh.chart.is_map => 0.25,
            Placement::Centre => 0.5,
            Placement::Right | Placement::Left => 1.0,
        };
        let walled = (0..asked.len()).filter(|&axis| asked[axis] == Some(Ends::WALLS));
        let crossings = walled.map(|axis| Crossing::of(flow, survey, mesh, axis));
        let leak: f64 = crossings.map(|it| it.leak(0)[0] + it.leak(1)[0]).sum();
        ranks.push((
            placement,
            (1e4 * handicap * sums[0] / sums[1]).round() as u64,
            leak.to_bits(),
        ));
    }
    let best = ranks.into_iter().min_by_key(|it| (it.1, it.2)).map_or(Placement::Centre, |it| it.0);
    let why =
        if best == Placement::Centre || is_line { "" } else { ", which has the least divergence" };
    notes.note(format!("the flow is read with `faces = {best}`{why}"));
    Ok(best)
}

/// The 2-norms of the divergence and of its terms, away from coasts and from the ends, which are yet to be settled.
/// Interpolation smooths, so the divergence is held against its own terms.
fn inner_divergence(mesh: &Mesh, faces: &Faces) -> [f64; 2] {
    let domain = &mesh.chart.domain;
    let (mut sums, mut squares) = (vec![0.0; domain.cells()], vec![0.0; domain.cells()]);
    let mut is_inner = vec![true; domain.cells()];
    for (axis, (volumes, is_crossed)) in faces.iter().zip(&mesh.is_crossed).enumerate() {
        let moves = is_crossed.contains(&true);
        domain.for_each_pair(axis, |cell, last| {
            is_inner[cell] &= !moves || (is_crossed[cell] && is_crossed[last]);
            sums[cell] += volumes[cell] - volumes[last];
            squares[cell] +=
                (volumes[cell] - volumes[last]).powi(2) + (1e-9 * volumes[cell]).powi(2);
        });
        let (count, stride) = (domain.lines[axis].points, domain.stride(axis));
        let margin = (count / 4).min(2);
        for first in domain.starts(axis) {
            (0..margin)
                .chain(count - margin..count)
                .for_each(|k| is_inner[first + k * stride] = false);
        }
    }
    let inner = (0..domain.cells()).filter(|&cell| is_inner[cell]);
    [inner.clone().map(|cell| sums[cell].powi(2)).sum(), inner.map(|cell| squares[cell]).sum()]
        .map(f64::sqrt)
}
