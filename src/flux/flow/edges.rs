//! Which ends of a file's flow are walls, which are open, and which are joined.

use super::components::Components;
use super::leak_error;
use super::mesh::Mesh;
use super::survey::{AxisSurvey, EndSurvey, Survey};
use crate::core::{Error, Notes, Result, Short, add_scaled, join, max_norm};
use crate::data::Axis;
use crate::flux::geometry::Ends;
use crate::settings::Placement;

/// The share of the top speed that may cross a wall, where the file has the speed at that face.
const MOST_LEAK: f64 = 1e-3;
/// The share of the top speed that may cross a wall, where the speed there is extrapolated.
const MOST_EXTRAPOLATED_LEAK: f64 = 0.1;

/// What the grid alone says of an axis's boundaries, whatever the flow.
#[derive(Clone, Copy, Default)]
pub(super) struct AxisTopology {
    /// Whether the axis is a longitude that goes round the earth, and whether each end is a pole.
    pub goes_round: bool,
    pub poles: [bool; 2],
    /// Whether each end is joined to itself, which is not served.
    pub folds: [bool; 2],
    /// Whether the axis is in degrees, on a map or vertical, so that a flow that is alike at its two ends does not
    /// make it periodic.
    pub never_joins: bool,
}

/// The speeds at the ends of one axis.
pub(super) struct Crossing<'a> {
    survey: &'a AxisSurvey,
    placement: Placement,
    /// The number of the component's entries along the axis, less the number of cells.
    spare: isize,
    /// The flow's top speed in cells, in the units of this component.
    top: f64,
}

impl<'a> Crossing<'a> {
    pub(super) fn of(flow: &Components, survey: &'a Survey, mesh: &Mesh, axis: usize) -> Self {
        let tops = survey.axes.iter().enumerate().map(|(k, it)| it.top / mesh.cell_speed(k));
        Self {
            survey: &survey.axes[axis],
            placement: mesh.placements[axis],
            spare: flow.shape(axis)[axis] as isize - flow.points[axis] as isize,
            top: (max_norm(tops) * mesh.cell_speed(axis)).max(f64::MIN_POSITIVE),
        }
    }

    /// Whether the file has the face at an end.
    fn has_face(&self, end: usize) -> bool {
        self.spare > 0
            || (self.spare == 0 && self.placement == [Placement::Left, Placement::Right][end])
    }

    /// The share of the top speed that a wall at an end would stop, and the largest share that is allowed.
    pub(super) fn leak(&self, end: usize) -> [f64; 2] {
        let EndSurvey { last, slope, beyond } = self.survey.ends[end];
        match self.placement {
            Placement::Centre => [beyond[0] / self.top, MOST_EXTRAPOLATED_LEAK],
            _ if self.has_face(end) => [last / self.top, MOST_LEAK],
            // The face is a whole cell beyond the last entry, so only a smooth and fast stream is sure to cross it.
            Placement::Left | Placement::Right => {
                [(last - 2.0 * slope).max(0.0) / self.top, MOST_EXTRAPOLATED_LEAK]
            }
        }
    }

    /// Whether a speed is negligible beside the flow's top speed, and also beside the top speed of its own component,
    /// which may be a slow drift.
    fn is_nothing(&self, speed: f64) -> bool {
        speed <= 1e-9 * self.top
            || (speed <= MOST_LEAK * self.top && speed <= 0.1 * self.survey.top)
    }

    /// Whether nothing crosses each end.
    fn are_closed(&self) -> [bool; 2] {
        let ends = self.survey.ends;
        let rests = ends.map(|it| self.is_nothing(it.last));
        // A speed that falls to 0 at the wall does so at least as fast as a parabola's.
        let falls = |end: usize, cells: usize| {
            let beyond = ends[end].beyond[cells];
            self.is_nothing(beyond)
                || beyond
                    <= (MOST_EXTRAPOLATED_LEAK * self.top).min([0.4, 0.7][cells] * ends[end].slope)
        };
        [0, 1].map(|end| match self.placement {
            Placement::Centre => rests[end] || falls(end, 0),
            _ if self.has_face(end) => rests[end],
            _ if self.spare == 0 && rests[1 - end] => self.leak(end)[0] <= MOST_EXTRAPOLATED_LEAK,
            Placement::Left | Placement::Right => rests[end] || falls(end, 1),
        })
    }

    /// Whether the centres at each end lie on a wall: the speed across it is 0 there, and not in the next row.
    pub(super) fn lie_on_walls(&self, ends: Ends) -> [bool; 2] {
        let Ends::Apart(are_open) = ends else { return [false; 2] };
        [0, 1].map(|end| {
            let EndSurvey { last, slope, .. } = self.survey.ends[end];
            self.placement == Placement::Centre
                && !are_open[end]
                && last <= 1e-3 * slope
                && slope > 1e-9 * self.top
        })
    }

    /// Whether the flow is about as smooth from the last cell to the first as between any others.
    fn is_seamless(&self) -> bool {
        let is_smooth = |roughness: &[f64]| {
            let (seam, inner) = roughness.split_last().expect("an axis has cells");
            seam.sqrt() <= 2.0 * max_norm(inner.iter().copied()).sqrt() + 1e-6 * self.top
        };
        // A jet in another component must not hide a jump in the one that crosses the seam.
        let [crossing, others] = &self.survey.roughness;
        is_smooth(crossing)
            && is_smooth(&add_scaled(crossing, 1.0, others))
            && self.spare >= 0
            && self.mismatch() <= MOST_LEAK
    }

    /// The share of the top speed by which the two end faces differ, if the file has both.
    fn mismatch(&self) -> f64 {
        if self.spare > 0 { self.survey.mismatch / self.top } else { 0.0 }
    }
}

/// The ends of each axis: as `asked`, or else as the flow has them.
pub(super) fn choose_ends(
    flow: &Components,
    (survey, mesh): (&Survey, &Mesh),
    (asked, topology): (&[Option<Ends>], &[AxisTopology]),
    notes: &mut Notes,
) -> Result<Vec<Ends>> {
    let (mut all, mut chosen) = (Vec::new(), Vec::new());
    for (axis, (&asked, topology)) in asked.iter().zip(topology).enumerate() {
        let (crossing, role) = (Crossing::of(flow, survey, mesh, axis), flow.first().axes[axis].0);
        let are_closed = crossing.are_closed();
        let may_join =
            !topology.never_joins && mesh.chart.is_land.is_empty() && crossing.is_seamless();
        let ends = match asked {
            Some(ends) => check(flow, &crossing, role, ends, topology).map(|()| ends)?,
            None if topology.goes_round => Ends::Periodic,
            // Where the seam of a periodic flow is half a cell from a line of rest, only one end looks closed.
            None if may_join && are_closed != [true; 2] => Ends::Periodic,
            None if (0..2).any(|end| topology.folds[end] && !are_closed[end]) => {
                let reason = format!(
                    "its flow crosses an end of {role} that is joined to itself, as at a tripolar fold or a displaced pole, which is not served; cut out a region, or let the tracer leave there with `open = {role}`"
                );
                return Err(Error::file(flow.path(), reason));
            }
            None => Ends::Apart(are_closed.map(|it| !it)),
        };
        all.push(match ends {
            Ends::Apart(are_open) => {
                Ends::Apart([0, 1].map(|end| are_open[end] && !topology.poles[end]))
            }
            Ends::Periodic => ends,
        });
        if asked.is_none() {
            chosen.push(format!("{role} {}", all[axis]));
        }
    }
    if !chosen.is_empty() {
        let chosen = join(chosen, ", and ");
        notes.note(format!("by the flow, {chosen}; `walls`, `open` and `periodic` set the edges"));
    }
    Ok(all)
}

/// Refuses `ends` that were asked for and that the flow or the grid does not allow.
fn check(
    flow: &Components,
    crossing: &Crossing,
    role: Axis,
    ends: Ends,
    topology: &AxisTopology,
) -> Result<()> {
    let leaks = (0..2).filter(|&end| !topology.poles[end]).map(|end| crossing.leak(end));
    match ends {
        Ends::WALLS if let Some([leak, _]) = leaks.clone().find(|[leak, most]| leak > most) => {
            Err(leak_error(role, leak))
        }
        Ends::Periodic if topology.poles.contains(&true) => Err(Error::invalid(
            "periodic",
            role,
            "joins a pole to the other end of its axis; leave it out",
        )),
        Ends::Periodic if crossing.spare < 0 => Err(Error::invalid(
            "periodic",
            role,
            "needs a face between the two ends, and the flow has only those between its cells",
        )),
        Ends::Periodic if crossing.mismatch() > MOST_LEAK => {
            let reason = format!(
                "its speeds at the two ends of {role} differ by {}% of its top speed, and `periodic` joins those ends{}",
                Short(100.0 * crossing.mismatch()),
                if flow.is_stream() {
                    "; a stream function needs the corners at both ends"
                } else {
                    ""
                }
            );
            Err(Error::file(flow.path(), reason))
        }
        Ends::Periodic | Ends::Apart(_) => Ok(()),
    }
}
