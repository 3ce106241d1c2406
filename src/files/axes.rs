//! Which axis of an array is the case, which the time, and which x.

use crate::error::{Error, Result};
use crate::text::{join, named_enum};

named_enum! {
    /// What an axis of a file's array stands for.
    pub enum Axis for "axes" {
        /// Separate trajectories.
        Case = "case",
        /// The frames of one.
        Time = "t",
        /// The points of a frame.
        X = "x",
    }
}

pub(super) const CASE: usize = Axis::Case as usize;
pub(super) const TIME: usize = Axis::Time as usize;
pub(super) const X: usize = Axis::X as usize;

pub(super) const AXES: [Axis; 3] = [Axis::Case, Axis::Time, Axis::X];

/// A coordinate may have one entry too many: the edges of cells, or PDEBench's times.
pub(super) fn fits(entries: usize, length: usize) -> bool {
    entries == length || entries == length + 1
}

pub(super) fn roles_of(axes: &[Axis]) -> Result<Vec<usize>> {
    if !axes.contains(&Axis::X) || (0..axes.len()).any(|k| axes[..k].contains(&axes[k])) {
        return Err(Error::invalid(
            "axes",
            join(axes, ","),
            "must name x, and no axis twice, as in x,t",
        ));
    }
    Ok(axes.iter().map(|&axis| axis as usize).collect())
}

/// The role of each axis, from the lengths of the coordinates t and x. Where they leave a choice,
/// the usual order of (case, time, x) decides, unless t and x could as well be swapped.
pub(super) fn infer_roles(
    lengths: &[usize],
    coordinates: [Option<usize>; 2],
) -> std::result::Result<Vec<usize>, String> {
    let orders: &[&[usize]] = match lengths.len() {
        1 => &[&[X]],
        2 => &[&[TIME, X], &[X, TIME]],
        _ => &[
            &[CASE, TIME, X],
            &[X, TIME, CASE],
            &[CASE, X, TIME],
            &[TIME, X, CASE],
            &[TIME, CASE, X],
            &[X, CASE, TIME],
        ],
    };
    let length = |order: &[usize], role: usize| {
        Some(lengths[order.iter().position(|&other| other == role)?])
    };
    let spare = |order: &[usize]| {
        let spares = [TIME, X].into_iter().zip(coordinates).map(|(role, entries)| {
            match (entries, length(order, role)) {
                (Some(entries), Some(length)) => fits(entries, length).then(|| entries - length),
                _ => Some(0),
            }
        });
        spares.sum::<Option<usize>>()
    };
    let listed = join(lengths, ", ");
    let Some(best) =
        orders.iter().filter(|order| spare(order).is_some()).min_by_key(|order| spare(order))
    else {
        let entries = ["t", "x"]
            .iter()
            .zip(coordinates)
            .filter_map(|(name, entries)| Some(format!("{name} has {}", entries?)));
        return Err(format!(
            "its {} entries, which does not fit the data's shape ({listed}); check `variable`",
            join(entries, " and ")
        ));
    };
    let ties = orders.iter().filter(|order| spare(order) == spare(best)).count();
    if ties > 1 && !orders[..2.min(orders.len())].contains(best) {
        return Err(format!(
            "its coordinates fit the shape ({listed}) in several ways; give `axes`, as in `axes = t,case,x`"
        ));
    }
    if coordinates != [None; 2] && length(best, TIME) == length(best, X) {
        return Err(format!(
            "t and x are equally long in its shape ({listed}); say which is which with `axes`, as in `axes = x,t`"
        ));
    }
    Ok(best.to_vec())
}
