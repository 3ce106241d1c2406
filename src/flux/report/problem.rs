//! What a report says of the problem that was run.

use indexmap::IndexMap;
use serde::Serialize;

use crate::core::named_enum;
use crate::data::AXIS_NAMES;
use crate::flux::geometry::{CellKind, Ends};
use crate::flux::problem::TransportProblem;
use crate::settings::Divergence;

named_enum! {
    /// What lies beyond one end of an axis.
    pub enum Edge for "edge" {
        /// The other end.
        Periodic = "periodic",
        /// A wall, which nothing crosses.
        Wall = "wall",
        /// More fluid, which takes what leaves and gives the inflow.
        Open = "open",
    }
}

/// The problem of a run, as the settings and the files came to.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// The field and the flow, in words.
    #[serde(skip)]
    pub title: String,
    /// The cells along each axis, x first.
    pub points: Vec<usize>,
    /// The length of the box along each axis. Among uneven cells it is their mean width times their number.
    pub period: Vec<f64>,
    /// The axes that end in walls.
    pub walls: Vec<&'static str>,
    /// For each axis by its name, the edge at its first cell and at its last.
    pub edges: IndexMap<String, [Edge; 2]>,
    /// What becomes of the field where the flow diverges.
    pub divergence: Divergence,
    /// The cells that are not land. On a map, a cell that nothing can enter counts as land.
    pub wet_cells: usize,
    /// What kind of grid it is, in words, unless it is a box of equal cells.
    #[serde(skip)]
    pub(crate) grid: Option<&'static str>,
    /// ν.
    pub diffusivity: f64,
    /// How long the run lasts.
    pub until: f64,
}

impl Problem {
    pub(super) fn of(problem: &TransportProblem) -> Self {
        let TransportProblem { physics, chart, .. } = problem;
        let edges = |ends: Ends| match ends {
            Ends::Periodic => [Edge::Periodic; 2],
            Ends::Apart(are_open) => are_open.map(|it| if it { Edge::Open } else { Edge::Wall }),
        };
        let is_wet = |kind: &&CellKind| {
            **kind == CellKind::Wet || (**kind == CellKind::Still && !chart.is_map)
        };
        Self {
            title: problem.title.clone(),
            points: chart.domain.points(),
            period: chart.domain.lines.iter().map(|line| line.period).collect(),
            walls: chart
                .ends
                .iter()
                .zip(AXIS_NAMES)
                .filter(|it| *it.0 == Ends::WALLS)
                .map(|it| it.1)
                .collect(),
            edges: chart
                .axes
                .iter()
                .zip(&chart.ends)
                .map(|(axis, &ends)| (axis.role.to_string(), edges(ends)))
                .collect(),
            divergence: physics.divergence,
            wet_cells: physics
                .cells
                .as_ref()
                .map_or(chart.domain.cells(), |it| it.kinds.iter().filter(is_wet).count()),
            grid: if chart.is_sphere {
                Some("on a sphere")
            } else if chart.is_map {
                Some("on a map")
            } else {
                chart.is_uneven.then_some("of uneven sizes")
            },
            diffusivity: physics.diffusivity,
            until: problem.until,
        }
    }
}
