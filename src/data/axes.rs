//! Which axis of an array is the case, which the time, and which x.

use crate::core::{Error, Result, join, named_enum};

named_enum! {
    /// What an axis of a file's array stands for.
    pub enum Axis for "axes" {
        /// Separate trajectories.
        Case = "case",
        /// The frames of one trajectory.
        Time = "t",
        /// The points of a frame.
        X = "x",
        /// The second axis in space, which only a flux has.
        Y = "y",
        /// The third axis in space, which only a flux has.
        Z = "z",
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
    if let Some(other) = axes.iter().find(|axis| !AXES.contains(axis)) {
        let reason =
            format!("names {other}, which only a flux has; a stencil takes lines as cases");
        return Err(Error::invalid("axes", join(axes, ","), reason));
    }
    if !axes.contains(&Axis::X) || (0..axes.len()).any(|k| axes[..k].contains(&axes[k])) {
        return Err(Error::invalid(
            "axes",
            join(axes, ","),
            "must name x, and no axis twice, as in x,t",
        ));
    }
    Ok(axes.iter().map(|&axis| axis as usize).collect())
}

/// The role of each axis, from what the file has `told` of them and else from the lengths of the
/// coordinates t and x. Where those leave a choice, the usual order of (case, time, x) decides,
/// unless t and x could as well be swapped.
pub(super) fn infer_roles(
    lengths: &[usize],
    told: &[Option<usize>],
    mut coordinates: [Option<usize>; 2],
) -> std::result::Result<Vec<usize>, String> {
    let orders: &[&[usize]] = match lengths.len() {
        1 => &[&[X]],
        2 if told.contains(&Some(CASE)) => &[&[CASE, X], &[X, CASE]],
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
    let agrees = |order: &&[usize]| {
        told.iter().zip(*order).all(|(told, role)| told.is_none_or(|it| it == *role))
    };
    let possible: Vec<&[usize]> = orders.iter().copied().filter(agrees).collect();
    let listed = join(lengths, ", ");
    match possible[..] {
        [] => {
            let told =
                told.iter().map(|role| role.map_or("?".into(), |role| AXES[role].to_string()));
            return Err(format!(
                "it calls its axes ({}), which is neither (t, x) nor (case, t, x) in any order; give `axes`",
                join(told, ", ")
            ));
        }
        [only] if told.iter().any(Option::is_some) => return Ok(only.to_vec()),
        _ => {}
    }
    for (role, entries) in [TIME, X].into_iter().zip(&mut coordinates) {
        entries.take_if(|_| told.contains(&Some(role)));
    }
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
    let Some(least) = possible.iter().filter_map(|order| spare(order)).min() else {
        let entries = ["t", "x"]
            .iter()
            .zip(coordinates)
            .filter_map(|(name, entries)| Some(format!("{name} has {}", entries?)));
        return Err(format!(
            "its {} entries, which does not fit the data's shape ({listed}); check `variable`",
            join(entries, " and ")
        ));
    };
    let ties: Vec<_> = possible.into_iter().filter(|order| spare(order) == Some(least)).collect();
    let is_guess = told.iter().all(Option::is_none);
    // Where the file names one axis, x is taken to be the last if it can be.
    let last_is_x = ties.iter().find(|order| !is_guess && order.last() == Some(&X));
    let best = *last_is_x.unwrap_or(&ties[0]);
    if ties.len() > 1 && last_is_x.is_none() && !orders[..2].contains(&best) {
        return Err(format!(
            "its coordinates fit the shape ({listed}) in several ways; give `axes`, as in `axes = t,case,x`"
        ));
    }
    let may_swap = !told.contains(&Some(TIME)) && !told.contains(&Some(X));
    if may_swap && coordinates != [None; 2] && length(best, TIME) == length(best, X) {
        return Err(format!(
            "t and x are equally long in its shape ({listed}); say which is which with `axes`, as in `axes = x,t`"
        ));
    }
    Ok(best.to_vec())
}

/// The axes, in the order in which they are counted.
pub(crate) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];
