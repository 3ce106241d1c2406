//! The land that a flow's files mark with a mask.

use super::companions::Companions;
use super::components::Components;
use crate::core::{Error, Notes, Result, shown};
use crate::data::ArrayId;

/// Models' masks of their own cells, which are 0 on land.
const OF_MODELS: [&str; 6] = ["mask_rho", "tmask", "maskc", "wet", "sea_mask", "ocean_mask"];
/// Masks in which either 0 or 1 may be land. They may also be no obstacle, as to a wind.
const OTHERS: [&str; 5] = ["mask", "land", "land_mask", "landmask", "lsm"];

/// Whether each cell is land. The list is empty if the files have no mask.
pub(crate) fn masked_land(
    companions: Companions,
    flow: &mut Components,
    notes: &mut Notes,
) -> Result<Vec<bool>> {
    let file = companions.file;
    let of_model = OF_MODELS.iter().find_map(|name| file.find(name));
    let stated = file
        .arrays()
        .filter(|it| it.1.standard_name.ends_with("_binary_mask") && it.1.land.is_some());
    let mut others = stated.map(|it| it.0).chain(OTHERS.iter().filter_map(|name| file.find(name)));
    let Some(mask) = of_model.or(others.find(|&it| companions.fits(it, flow))) else {
        return Ok(Vec::new());
    };
    let (variable, level) = (file.variable(mask), companions.read(mask, flow)?);
    let (name, cells) = (shown(&variable.name), flow.points.iter().product());
    // Packed masks are only near 0 and 1.
    let with_land_at = |land: f64| -> Vec<bool> {
        level.iter().cycle().take(cells).map(|it| it.is_nan() || (it - land).abs() < 0.5).collect()
    };
    let land = match of_model {
        Some(_) => Some(variable.land.unwrap_or(0.0)),
        None => land_of_other(companions, mask, flow, with_land_at)?,
    };
    notes.note(match land {
        Some(land) => format!("land is where {name} is {land}"),
        None => format!("the flow moves on both sides of {name}, which is not used"),
    });
    Ok(land.map_or(Vec::new(), with_land_at))
}

/// The mask's value on land: the value under which the flow is only a fill value, or else the one that the mask's
/// name or attributes state. It is `None` if the flow passes over the land, as a wind does.
fn land_of_other(
    companions: Companions,
    mask: ArrayId,
    flow: &mut Components,
    with_land_at: impl Fn(f64) -> Vec<bool>,
) -> Result<Option<f64>> {
    // A flow may start from rest, so each entry counts with its largest size in any frame.
    let (variable, mut frame) = (companions.file.variable(mask), flow.frame(0)?);
    for number in 1..flow.frames() {
        let later = flow.frame(number)?;
        let pairs = frame.iter_mut().flatten().zip(later.iter().flatten());
        pairs.filter(|(peak, it)| it.abs() > peak.abs()).for_each(|(peak, it)| *peak = *it);
    }
    let name = variable.name.to_lowercase();
    let stated = variable.land.or((name.contains("land") || name == "lsm").then_some(1.0));
    let on_side = |land: f64, axis: usize| {
        let entries = flow.own_entries(axis).zip(with_land_at(land)).filter(|it| it.1);
        entries.map(|it| frame[axis][it.0]).filter(|it| !it.is_nan()).collect::<Vec<_>>()
    };
    let is_uniform = |land: f64| {
        (0..frame.len()).all(|axis| on_side(land, axis).windows(2).all(|it| it[0] == it[1]))
    };
    let is_zero =
        |land: f64| (0..frame.len()).all(|axis| on_side(land, axis).iter().all(|&it| it == 0.0));
    let is_filled = |&land: &f64| is_zero(land) || (is_uniform(land) && !is_uniform(1.0 - land));
    let kind = format!("{} {}", flow.first().standard_name, flow.first().name);
    let filled =
        [0.0, 1.0].into_iter().filter(|it| stated.is_none_or(|own| own == *it)).find(is_filled);
    match (filled, stated) {
        (Some(land), _) => Ok(Some(land)),
        (_, Some(land)) if ["sea_", "current"].iter().any(|it| kind.contains(it)) => Ok(Some(land)),
        _ if kind.contains("wind") || (stated.is_some() && name != "mask") => Ok(None),
        (_, Some(land)) => Ok(Some(land)),
        (None, None) => {
            let reason = "its flow moves where mask is 0 and where it is 1, so either may be land; call it sea_mask if 0 is land, and by any other name if it marks no land";
            Err(Error::file(flow.path(), reason))
        }
    }
}
