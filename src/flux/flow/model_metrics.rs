//! The sizes of cells that ROMS and NEMO write beside their flows.

use super::companions::Companions;
use super::components::Components;
use super::metrics::Metrics;
use crate::core::{Error, Notes, Result, shown};
use crate::data::ArrayId;

/// A model's own widths along x and y.
pub(crate) enum ModelMetrics {
    /// pm and pn, which are one over the widths.
    Roms([ArrayId; 2]),
    /// e1t and e2t, and the lengths e2u and e1v of the faces after each cell.
    Nemo([ArrayId; 2], Option<[ArrayId; 2]>),
}

impl ModelMetrics {
    pub(crate) fn find(companions: Companions, flow: &Components) -> Option<Self> {
        if flow.points.len() < 2 {
            return None;
        }
        let nemo = companions
            .find(["e1t", "e2t"])
            .map(|it| Self::Nemo(it, companions.find(["e2u", "e1v"])));
        companions.find(["pm", "pn"]).map(Self::Roms).or(nemo)
    }

    pub(super) fn read(
        &self,
        (companions, flow): (Companions, &Components),
        third: Option<Vec<f64>>,
        notes: &mut Notes,
    ) -> Result<Metrics> {
        let (&(Self::Roms(pair) | Self::Nemo(pair, _)), cells) =
            (self, flow.points.iter().product());
        let power = if matches!(self, Self::Roms(_)) { -1 } else { 1 };
        let in_metres = |array| in_metres(companions, flow, array, power);
        let widths = [in_metres(pair[0])?, in_metres(pair[1])?];
        let [x, y] = pair.map(|it| shown(&companions.file.variable(it).name));
        notes.note(format!("the cells have the sizes that {x} and {y} give"));
        let mut metrics = Metrics::of_boxes(cells, widths.iter().cloned().chain(third).collect());
        let Self::Nemo(_, Some(faces)) = self else { return Ok(metrics) };
        for (axis, &array) in faces.iter().enumerate() {
            let (lengths, own, stride) =
                (in_metres(array)?, &widths[1 - axis], [1, flow.points[0]][axis]);
            let is_first = |cell: usize| (cell / stride).is_multiple_of(flow.points[axis]);
            for side in 0..2 {
                // The file's face after a cell is the one before it where the axis is read from its far end.
                let is_own = (side == 1) != flow.first().is_reversed[axis];
                metrics.scale_faces(axis, side, |cell| match cell % own.len() {
                    cell if is_own => lengths[cell] / own[cell],
                    cell if side == 0 && !is_first(cell) => lengths[cell - stride] / own[cell],
                    _ => 1.0,
                });
            }
        }
        Ok(metrics)
    }
}

/// Lengths, from an array that has them to this power. Without units they are in metres.
pub(super) fn in_metres(
    companions: Companions,
    flow: &Components,
    array: ArrayId,
    power: i32,
) -> Result<Vec<f64>> {
    let variable = companions.file.variable(array);
    let size = match (&variable.measure.units, variable.measure.unit()) {
        (None, _) => 1.0,
        (_, Some(unit)) if unit.is(power, 0) => unit.size(),
        (Some(units), _) => {
            let reason = format!(
                "its {} is in '{}', which does not give a length; mend its units",
                shown(&variable.name),
                shown(units)
            );
            return Err(Error::file(flow.path(), reason));
        }
    };
    Ok(companions.read(array, flow)?.into_iter().map(|it| (it * size).powi(power)).collect())
}
