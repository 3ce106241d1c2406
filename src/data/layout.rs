//! Works out which of a file's arrays is the solution, and what its axes are.

use std::path::Path;

use super::ReadOptions;
use super::formats::{self, Array, Extent, Variable};
use crate::error::{Error, Result};
use crate::limits;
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

const CASE: usize = Axis::Case as usize;
const TIME: usize = Axis::Time as usize;
const X: usize = Axis::X as usize;

/// A solution as (case, time, x), with the coordinates that the file has.
pub(super) struct Layout {
    pub variable: String,
    pub array: Array,
    pub extents: [Extent; 3],
    /// What each axis that is longer than 1 is, in the order of the file.
    pub axes: Vec<&'static str>,
    pub t: Option<Vec<f64>>,
    pub x: Option<Vec<f64>>,
}

impl Layout {
    pub(super) fn of(path: &Path, options: &ReadOptions) -> Result<Self> {
        let asked = options.axes.as_deref().map(roles_of).transpose()?;
        let file = std::fs::File::open(path).map_err(Error::reading(path))?;
        let unreadable = |reason: std::io::Error| Error::file(path, reason);
        let rows_are_x = asked.as_ref().is_some_and(|roles| roles[0] == X);
        let mut variables = formats::variables(path, file, rows_are_x).map_err(unreadable)?;
        let Variable { name, shape, rows, open } =
            variables.remove(solution(path, &variables, options.variable.as_deref())?);
        let mut coordinate = |role| {
            let Some(index) = coordinate_of(&variables, role, &name) else { return Ok(None) };
            (variables.remove(index).open)()
                .and_then(coordinate_values)
                .map(Some)
                .map_err(unreadable)
        };
        let (t, x) = (coordinate(TIME)?, coordinate(X)?);

        let long: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] != 1).collect();
        let listed = join(&shape, ", ");
        if !(1..=3).contains(&long.len()) {
            let reason = format!(
                "its shape ({listed}) is neither (time, x) nor (case, time, x); save one field of one dimension"
            );
            return Err(Error::file(path, reason));
        }
        let lengths: Vec<usize> = long.iter().map(|&axis| shape[axis]).collect();
        let roles = match asked
            .or(rows.map(|rows| if rows == "x" { vec![X, TIME] } else { vec![TIME, X] }))
        {
            Some(roles) if roles.len() == long.len() => roles,
            Some(roles) if roles.len() == shape.len() => {
                long.iter().map(|&axis| roles[axis]).collect()
            }
            Some(roles) => {
                let reason =
                    format!("names {} axes, and the data has the shape ({listed})", roles.len());
                return Err(Error::invalid(
                    "axes",
                    join(options.axes.iter().flatten(), ","),
                    reason,
                ));
            }
            None => infer_roles(&lengths, [&t, &x].map(|values| values.as_ref().map(Vec::len)))
                .map_err(|reason| Error::file(path, reason))?,
        };

        let array = open().map_err(unreadable)?;
        let extents =
            [CASE, TIME, X].map(|role| match roles.iter().position(|&other| other == role) {
                Some(place) => {
                    Extent { stride: array.stride(long[place]), range: 0..lengths[place], step: 1 }
                }
                None => Extent { stride: array.len(), range: 0..1, step: 1 },
            });
        let fitted = |values: Option<Vec<f64>>, role: usize| match (values, extents[role].len()) {
            (None, _) | (_, 1) => Ok(None),
            (Some(values), length) if fits(values.len(), length) => {
                Ok(Some(values[..length].to_vec()))
            }
            (Some(values), length) => {
                let reason = format!(
                    "its {} has {} entries, and that axis of the data has {length}; check --axes and --variable",
                    NAMES[role],
                    values.len()
                );
                Err(Error::file(path, reason))
            }
        };
        let (t, x) = (fitted(t, TIME)?, fitted(x, X)?);
        Ok(Self {
            variable: name,
            array,
            extents,
            axes: roles.iter().map(|&role| NAMES[role]).collect(),
            t,
            x,
        })
    }
}

const NAMES: [&str; 3] = ["case", "t", "x"];

/// A coordinate may have one entry too many: the edges of cells, or PDEBench's times.
fn fits(entries: usize, length: usize) -> bool {
    entries == length || entries == length + 1
}

fn roles_of(axes: &[Axis]) -> Result<Vec<usize>> {
    if !axes.contains(&Axis::X) || (0..axes.len()).any(|k| axes[..k].contains(&axes[k])) {
        return Err(Error::invalid(
            "axes",
            join(axes, ","),
            "must name x, and no axis twice, as in x,t",
        ));
    }
    Ok(axes.iter().map(|&axis| axis as usize).collect())
}

fn role_of(name: &str) -> Option<usize> {
    let last = name.rsplit('/').next()?.to_lowercase();
    match last.trim_end_matches("coordinate").trim_end_matches(['-', '_']) {
        "t" | "tt" | "ts" | "time" | "times" => Some(TIME),
        "x" | "xx" | "xs" | "xc" => Some(X),
        _ => None,
    }
}

fn long_axes(variable: &Variable) -> usize {
    variable.shape.iter().filter(|&&length| length != 1).count()
}

/// A vector's values, or those along the axis in which a mesh grid varies.
fn coordinate_values(mut array: Array) -> std::io::Result<Vec<f64>> {
    let mut values = Vec::new();
    for axis in 0..array.shape.len() {
        let none = Extent { stride: array.len(), range: 0..1, step: 1 };
        let along = Extent { stride: array.stride(axis), range: 0..array.shape[axis], step: 1 };
        let fastest = Extent { stride: 1, ..none.clone() };
        let edge = array
            .read_box(if along.stride == 1 {
                [none.clone(), none, along]
            } else {
                [none, along, fastest]
            })?
            .0;
        if edge.len() > 1 && (values.is_empty() || edge.iter().any(|&value| value != edge[0])) {
            values = edge;
        }
    }
    Ok(values)
}

/// The array that is named as this coordinate and lies nearest to the solution among the groups.
fn coordinate_of(variables: &[Variable], role: usize, solution: &str) -> Option<usize> {
    let is_it = |variable: &Variable| {
        role_of(&variable.name) == Some(role)
            && (1..=2).contains(&long_axes(variable))
            && variable.shape.iter().all(|length| (1..=limits::COORDINATES).contains(length))
    };
    let shared =
        |name: &str| name.split('/').zip(solution.split('/')).take_while(|(a, b)| a == b).count();
    (0..variables.len())
        .rev()
        .filter(|&k| is_it(&variables[k]))
        .max_by_key(|&k| shared(&variables[k].name))
}

fn solution(path: &Path, variables: &[Variable], asked: Option<&str>) -> Result<usize> {
    let list = |indices: &[usize]| {
        let entry = |&k: &usize| {
            format!("{} ({})", variables[k].name.escape_debug(), join(&variables[k].shape, ", "))
        };
        join(indices.iter().take(12).map(entry), ", ")
            + if indices.len() > 12 { ", …" } else { "" }
    };
    let all: Vec<usize> = (0..variables.len()).collect();
    if variables.first().is_some_and(|variable| variable.name.is_empty()) {
        return asked.map_or(Ok(0), |name| {
            Err(Error::invalid(
                "variable",
                name,
                "names nothing, since the file has one array; leave it out",
            ))
        });
    }
    if let Some(name) = asked {
        let found =
            variables.iter().position(|variable| variable.name == name.trim_start_matches('/'));
        return found.ok_or_else(|| {
            Error::invalid(
                "variable",
                name,
                format!("is not in the file, which has {}", list(&all)),
            )
        });
    }
    let fields = |least: usize| {
        all.iter().copied().filter(move |&k| {
            long_axes(&variables[k]) >= least && role_of(&variables[k].name).is_none()
        })
    };
    let candidates: Vec<usize> = fields(if fields(2).next().is_some() { 2 } else { 1 }).collect();
    match candidates[..] {
        [only] => Ok(only),
        [] if all.is_empty() => Err(Error::file(
            path,
            "it holds no array of numbers; save the solution as a plain array",
        )),
        [] => Err(Error::file(
            path,
            format!(
                "none of its arrays looks like a solution; choose one of {} with --variable",
                list(&all)
            ),
        )),
        _ => Err(Error::file(
            path,
            format!("it holds several arrays; choose one of {} with --variable", list(&candidates)),
        )),
    }
}

/// The role of each axis, from the lengths of the coordinates t and x. Where they leave a choice,
/// the usual order of (case, time, x) decides, unless t and x could as well be swapped.
fn infer_roles(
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
            "its {} entries, which does not fit the data's shape ({listed}); check --variable",
            join(entries, " and ")
        ));
    };
    let ties = orders.iter().filter(|order| spare(order) == spare(best)).count();
    if ties > 1 && !orders[..2.min(orders.len())].contains(best) {
        return Err(format!(
            "its coordinates fit the shape ({listed}) in several ways; give --axes, as in --axes t,case,x"
        ));
    }
    if coordinates != [None; 2] && length(best, TIME) == length(best, X) {
        return Err(format!(
            "t and x are equally long in its shape ({listed}); say which is which with --axes, as in --axes x,t"
        ));
    }
    Ok(best.to_vec())
}
