//! Which axis of an array on a box is the time, and which are x, y and z.

use std::path::Path;

use super::axes::Axis;
use super::coordinates;
use super::formats::Variable;
use super::names::{Letter, Meaning, direction, leaf};
use crate::core::{Error, Notes, Result, is_count, join};

/// The order that the interface asks for, of which an array has the last few, perhaps behind t.
const SPACE: [Axis; 3] = [Axis::Z, Axis::Y, Axis::X];

/// What the caller knows.
#[derive(Clone, Copy)]
pub(super) struct Hints<'a> {
    pub axes: Option<&'a [Axis]>,
    pub dimensions: Option<usize>,
}

/// An axis of an array that is longer than 1.
pub(super) struct LongAxis {
    pub axis: usize,
    pub role: Axis,
    pub coordinate: Option<Coordinate>,
}

pub(super) struct Coordinate {
    pub values: Vec<f64>,
    pub units: Option<String>,
}

/// The time of an array that has one frame, from an axis of length 1 or from a lone number.
pub(super) fn lone_time(
    variables: &[Variable],
    array: &Variable,
) -> std::io::Result<Option<Coordinate>> {
    let is_time =
        |&axis: &usize| coordinates::meaning(variables, array, axis) == Some(Meaning::Time);
    let attached = (0..array.shape.len())
        .filter(is_time)
        .flat_map(|axis| coordinates::scales(variables, array, axis));
    let group = |name: &str| name.len() - leaf(name).len();
    let is_beside = |it: &&Variable| it.name[..group(&it.name)] == array.name[..group(&array.name)];
    let named =
        variables.iter().filter(|it| Letter::of(&it.name) == Some(Letter::T)).filter(is_beside);
    let Some(time) = attached.chain(named).find(|it| it.long_axes().is_empty()) else {
        return Ok(None);
    };
    let values =
        Some((time.open)()?.read_all()?).filter(|values| values.iter().all(|it| it.is_finite()));
    Ok(values.map(|values| Coordinate { values, units: time.units.clone() }))
}

/// The axes in the order x, y, z, t, as far as the array has them.
pub(super) fn place_axes(
    path: &Path,
    variables: &[Variable],
    array: &Variable,
    hints: Hints,
    notes: &mut Notes,
) -> Result<Vec<LongAxis>> {
    let unreadable = |reason| Error::file(path, reason);
    let mut named = Vec::new();
    for (role, letter) in
        [(Axis::X, Letter::X), (Axis::Y, Letter::Y), (Axis::Z, Letter::Z), (Axis::Time, Letter::T)]
    {
        let found = coordinates::named(variables, array, letter).map_err(unreadable)?;
        named.extend(found.map(|found| (role, found)));
    }
    // A plain table calls its rows t for want of a better name, though they may be y.
    let is_table = array.dimensions.len() == 2
        && array.dimensions.iter().all(|it| ["t", "x"].contains(&&*it.name));
    let rows_are_y = is_table && hints.dimensions == Some(2);
    if rows_are_y && !array.name.is_empty() && hints.axes.is_none() {
        notes.note("the tables are taken as (y, x); `axes` says otherwise");
    }
    let respell = |role| if rows_are_y && role == Axis::Time { Axis::Y } else { role };
    named.iter_mut().for_each(|(role, _)| *role = respell(*role));
    let long = array.long_axes();
    let told = |&axis: &usize| {
        let mut scales = coordinates::scales(variables, array, axis);
        let by_name = (array.dimensions.get(axis).and_then(|it| direction(&it.name)))
            .or_else(|| scales.find_map(|scale| direction(&scale.name)));
        let is_time = coordinates::meaning(variables, array, axis) == Some(Meaning::Time);
        let by_coordinate = named.iter().find(|it| it.1.axis == Some(axis)).map(|it| it.0);
        is_time.then_some(Axis::Time).or(by_name).or(by_coordinate).map(respell)
    };
    let told: Vec<_> = long.iter().map(told).collect();
    let lengths: Vec<usize> = long.iter().map(|&axis| array.shape[axis]).collect();
    let entries = |role| named.iter().find(|it| it.0 == role).map(|it| it.1.values.len());
    let roles = match hints.axes {
        Some(asked) => asked_roles(asked, array)?,
        None => {
            let guess = guess_roles(&lengths, &told, hints.dimensions, &entries, notes);
            guess.map_err(|reason| Error::file(path, reason))?
        }
    };
    let mut placed = Vec::new();
    for (axis, role) in long.into_iter().zip(roles) {
        let fits = |values: &Vec<f64>| match role {
            Axis::Time => values.len() == array.shape[axis],
            _ => values.len().abs_diff(array.shape[axis]) <= 1,
        };
        let own = coordinates::scales(variables, array, axis).next();
        let own = own.map(|scale| Ok((scale, coordinates::values((scale.open)()?)?.0)));
        let own = own.transpose().map_err(unreadable)?.filter(|(scale, values)| {
            scale.units.is_some() || Letter::of(&scale.name).is_some() || !is_count(values)
        });
        let by_name =
            named.iter().find(|it| it.0 == role).map(|it| (it.1.variable, it.1.values.clone()));
        let coordinate = own
            .or(by_name)
            .map(|(variable, values)| Coordinate { values, units: variable.units.clone() });
        if let Some(values) =
            coordinate.as_ref().map(|it| &it.values).filter(|values| !fits(values))
        {
            let reason = format!(
                "its {role} has {} entries, and that axis of the array has {}; check `axes`",
                values.len(),
                array.shape[axis]
            );
            return Err(Error::file(path, reason));
        }
        placed.push(LongAxis { axis, role, coordinate });
    }
    placed.sort_by_key(|it| SPACE.iter().rev().position(|&role| role == it.role).unwrap_or(3));
    for (it, &expected) in placed.iter().zip(SPACE.iter().rev()) {
        if it.role != expected && it.role != Axis::Time {
            notes.note(format!("the file's {} is taken as {expected}", it.role));
        }
    }
    Ok(placed)
}

/// One setting serves a flow and a field, of which only one may have a time.
fn asked_roles(asked: &[Axis], array: &Variable) -> Result<Vec<Axis>> {
    let refuse = |reason: String| Err(Error::invalid("axes", join(asked, ","), reason));
    let (long, is_timed) = (array.long_axes(), asked.contains(&Axis::Time));
    let roles: Vec<Axis> = match asked.len() {
        count if count == long.len() => asked.into(),
        count if count == array.shape.len() => long.iter().map(|&axis| asked[axis]).collect(),
        count if is_timed && count == long.len() + 1 => {
            asked.iter().copied().filter(|&role| role != Axis::Time).collect()
        }
        count if !is_timed && count + 1 == long.len() => [&[Axis::Time], asked].concat(),
        count => {
            let shape = join(&array.shape, ", ");
            return refuse(format!("names {count} axes, and the data has the shape ({shape})"));
        }
    };
    match are_sound(&roles) {
        true => Ok(roles),
        false => refuse("must name axes in space and perhaps t, each once, as in t,y,x".into()),
    }
}

fn are_sound(roles: &[Axis]) -> bool {
    let is_repeated = (0..roles.len()).any(|k| roles[..k].contains(&roles[k]));
    !is_repeated && !roles.contains(&Axis::Case) && roles.iter().any(|role| SPACE.contains(role))
}

/// What the file has told, and for the rest the usual order, unless its coordinates rule that out.
fn guess_roles(
    lengths: &[usize],
    told: &[Option<Axis>],
    dimensions: Option<usize>,
    entries: &dyn Fn(Axis) -> Option<usize>,
    notes: &mut Notes,
) -> std::result::Result<Vec<Axis>, String> {
    let (rank, shape) = (lengths.len(), join(lengths, ", "));
    let unsound =
        || format!("its array of shape ({shape}) is not ([t,] [z,] [y,] x); check `axes`");
    if let Some(roles) = told.iter().copied().collect::<Option<Vec<_>>>() {
        return if are_sound(&roles) { Ok(roles) } else { Err(unsound()) };
    }
    let has_time = told.contains(&Some(Axis::Time))
        || rank == 4
        || dimensions.map_or(rank > 1 && entries(Axis::Time).is_some(), |space| rank > space);
    let first = SPACE.len().checked_sub(rank - usize::from(has_time)).ok_or_else(unsound)?;
    let usual: Vec<Axis> =
        has_time.then_some(Axis::Time).into_iter().chain(SPACE[first..].iter().copied()).collect();
    let is_possible = |roles: &Vec<Axis>| {
        let agrees = |((&role, told), &length): ((&Axis, &Option<Axis>), &usize)| {
            let spare = usize::from(role != Axis::Time);
            told.map_or(entries(role).is_none_or(|it| it.abs_diff(length) <= spare), |it| {
                it == role
            })
        };
        are_sound(roles) && roles.iter().zip(told).zip(lengths).all(agrees)
    };
    // All ways to deal the roles, with those first that keep the last axes as they usually are.
    let deal = |number: usize| -> Vec<Axis> {
        (0..rank).map(|k| usual[rank - 1 - number / rank.pow(k as u32) % rank]).collect()
    };
    let mut deals = (0..rank.pow(rank as u32)).map(deal);
    let roles = deals.find(is_possible).ok_or_else(|| {
        format!("its coordinates do not fit its array of shape ({shape}); check `axes`")
    })?;
    if roles != usual && told.iter().filter(|it| it.is_none()).count() > 1 {
        let axes = join(&roles, ", ");
        notes.note(format!("the axes are taken as ({axes}), by the lengths of the coordinates"));
    }
    Ok(roles)
}
