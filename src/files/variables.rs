//! Which of a file's arrays is the solution, and which are its coordinates.

use std::path::Path;

use super::axes::{TIME, X};
use super::formats::{Array, Extent, Variable};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::join;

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
pub(super) fn coordinate_values(mut array: Array) -> std::io::Result<Vec<f64>> {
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
pub(super) fn coordinate_of(variables: &[Variable], role: usize, solution: &str) -> Option<usize> {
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

pub(super) fn solution(path: &Path, variables: &[Variable], asked: Option<&str>) -> Result<usize> {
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
                "none of its arrays looks like a solution; choose one of {} with `variable`",
                list(&all)
            ),
        )),
        _ => Err(Error::file(
            path,
            format!("it holds several arrays; choose one of {} with `variable`", list(&candidates)),
        )),
    }
}
