//! How fast a flow is, for the cells that it moves through.

use crate::core::max_norm;
use crate::flux::geometry::{Cells, Domain, Faces};

/// What limits a step, in cells a unit of time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pace {
    /// The largest speed along each axis. A row near a pole counts as if it were not narrow.
    pub speeds: [f64; 3],
    /// The most that a cell's speeds along all the axes sum to.
    pub total: f64,
    /// The largest change of a speed across a cell along its own axis, or the `divergence` if that is larger.
    pub strain: f64,
    /// The largest net outflow or inflow of a cell, which is the sum of its speeds' changes along all the axes.
    pub divergence: f64,
    /// The most that a speed falls across a cell where it passes through 0, so that the flow gathers there.
    pub sink: f64,
}

impl Pace {
    pub(super) fn of(domain: &Domain, cells: Option<&Cells>, faces: &Faces) -> Self {
        let (mut pace, row) = (Self::default(), domain.lines[0].points);
        let (mut totals, mut outflows) = (vec![0.0; domain.cells()], vec![0.0; domain.cells()]);
        for (axis, volumes) in faces.iter().enumerate() {
            domain.for_each_pair(axis, |cell, last| {
                let (mut own, mut before, mut share) = (volumes[cell], volumes[last], 1.0);
                match cells {
                    Some(cells) if cells.volumes[cell] == 0.0 => return,
                    Some(cells) => {
                        [own, before] = [own, before].map(|it| it / cells.volumes[cell]);
                        share = if axis == 0 { cells.narrowing[cell / row] } else { 1.0 };
                    }
                    None => {}
                }
                let speed = share * own.abs().max(before.abs());
                pace.speeds[axis] = pace.speeds[axis].max(speed);
                totals[cell] += speed;
                outflows[cell] += own - before;
                pace.strain = pace.strain.max((own - before).abs());
                if before >= 0.0 && own <= 0.0 {
                    pace.sink = pace.sink.max(before - own);
                }
            });
        }
        let divergence = max_norm(outflows);
        Self { total: max_norm(totals), divergence, strain: pace.strain.max(divergence), ..pace }
    }

    pub(super) fn max(self, other: Self) -> Self {
        let speeds = [0, 1, 2].map(|axis| self.speeds[axis].max(other.speeds[axis]));
        Self {
            speeds,
            total: self.total.max(other.total),
            strain: self.strain.max(other.strain),
            divergence: self.divergence.max(other.divergence),
            sink: self.sink.max(other.sink),
        }
    }

    pub(crate) fn fastest(&self) -> f64 {
        max_norm(self.speeds)
    }

    /// Whether the flow has more divergence than rounding leaves.
    pub(crate) fn diverges(&self) -> bool {
        self.divergence > 1e-12 * self.fastest()
    }

    /// Whether each line has one speed, but for the rounding that differences of ψ leave.
    pub(crate) fn is_shear(&self) -> bool {
        self.strain <= 1e-12 * self.fastest()
    }
}
