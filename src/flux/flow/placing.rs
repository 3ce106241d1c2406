//! Whether a file's speeds lie at the centres of its cells or on their faces: as its shapes and coordinates
//! state, or else as its divergence suggests.

use std::cmp::Ordering;

use super::components::Components;
use super::edges::Crossing;
use super::mesh::Mesh;
use super::survey::Survey;
use crate::core::{Error, Notes, Result, Short};
use crate::data::{Coordinate, Gridded};
use crate::flux::geometry::{Ends, Faces};
use crate::settings::Placement;

/// How far from a centre or a face, in cells, a coordinate may lie and still count as there.
const MOST_OFFSET: f64 = 0.06;

impl Components {
    /// Where each component lies. One with a face more than the cells starts at the left, and one with a face fewer
    /// at the right. Any other lies where it is `stated` to, or else at `rest`, which is in the file's own order of
    /// the axis.
    pub(super) fn placements(
        &self,
        rest: Placement,
        stated: [Option<Placement>; 3],
    ) -> Vec<Placement> {
        let of_axis = |axis: usize| {
            let is_reversed = self.arrays.get(axis).unwrap_or(self.first()).is_reversed[axis];
            match (self.shape(axis)[axis].cmp(&self.points[axis]), stated[axis], rest) {
                (Ordering::Greater, ..) => Placement::Left,
                (Ordering::Less, ..) => Placement::Right,
                (_, Some(own), _) => own,
                (.., Placement::Right) if is_reversed => Placement::Left,
                (.., Placement::Left) if is_reversed => Placement::Right,
                (.., Placement::Right | Placement::Left | Placement::Centre) => rest,
            }
        };
        (0..self.points.len()).map(of_axis).collect()
    }

    /// For each component, the faces that its coordinates put it on, if those coordinates differ from the cells'. The
    /// cells' coordinates are the field's, or else the other components'. Speeds that lie neither at centres nor on
    /// faces are refused.
    pub(crate) fn stated_faces(&self, field: Option<&Gridded>) -> Result<[Option<Placement>; 3]> {
        let mut faces = [None; 3];
        for (axis, stated) in faces.iter_mut().enumerate().take(self.points.len()) {
            let others = self
                .arrays
                .iter()
                .enumerate()
                .filter(|it| it.0 != axis && self.is_apart())
                .map(|it| it.1);
            let Some(centres) = field.into_iter().chain(others).find_map(|it| it.positions(axis))
            else {
                continue;
            };
            let cells = self.cell_coordinate(axis, field);
            let is_even = cells.is_none_or(Coordinate::is_even);
            let turn = if cells.is_some_and(Coordinate::is_in_degrees) { 360.0 } else { 0.0 };
            for (own, array) in self.arrays.iter().enumerate() {
                let Some(places) = array.positions(axis) else { continue };
                let (place, centre, name) = (places[0], centres[0], array.axis_name(axis));
                let offset = |k: usize| {
                    let (gap, pair) = (places[k] - centres[k], k.min(centres.len() - 2));
                    let turns = if turn > 0.0 { (gap / turn).round() } else { 0.0 };
                    (gap - turns * turn) / (centres[pair + 1] - centres[pair])
                };
                // Even coordinates that start alike are held to one length elsewhere. Uneven faces are not half way.
                let is_even = is_even && array.coordinate(axis).is_none_or(Coordinate::is_even);
                let count = if is_even { 1 } else { places.len().min(centres.len()) };
                let is_at = |cells: f64| {
                    let allowed = if is_even || cells == 0.0 { MOST_OFFSET } else { 0.4 };
                    (0..count).all(|k| (offset(k) - cells).abs() < allowed)
                };
                let fault = if is_at(0.0) || (array.points[axis] > self.points[axis] && is_at(-0.5))
                {
                    continue;
                } else if !is_at(0.5) && !is_at(-0.5) {
                    "save both on one box"
                } else if own == axis && self.is_apart() && array.points[axis] <= self.points[axis]
                {
                    *stated =
                        Some(if offset(0) > 0.0 { Placement::Right } else { Placement::Left });
                    continue;
                } else {
                    "speeds at the corners of the cells are not served, so interpolate them to the centres or the faces"
                };
                let reason = format!(
                    "its {} starts at {name} = {}, and the cells at {}; {fault}",
                    array.name,
                    Short(place),
                    Short(centre)
                );
                return Err(Error::file(&array.path, reason));
            }
        }
        Ok(faces)
    }
}

/// Chooses a placement by the divergence that the flow has when it is read that way. The centres win unless a
/// placement on faces has under half their divergence, or under a quarter on a map, where real flows have much. Faces
/// are favoured if a coast has zeros in one component alone, as only a staggered grid does. A tie goes to the
/// placement with the least flow through the walls that are `asked` for.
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
        for number in (0..if is_line { 0 } else { count }).step_by(count.div_ceil(3)) {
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
    let why = if best == Placement::Centre || is_line {
        ""
    } else {
        ", which suits its divergence and any zeros along its coasts"
    };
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
