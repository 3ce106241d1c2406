//! Which of a file's arrays is the solution.

use std::path::Path;

use super::axes::Axis;
use super::formats::{Contents, Variable};
use crate::core::{Error, Notes, Result, join, shown};

/// The place of the array that is `asked` for, or else of the only one that can be a solution.
pub(super) fn solution(
    path: &Path,
    contents: &Contents,
    asked: Option<&str>,
    notes: &mut Notes,
) -> Result<usize> {
    let Contents { variables, skipped } = contents;
    let list = |indices: &[usize]| listed(indices.iter().map(|&k| &variables[k]));
    let mut all: Vec<usize> = (0..variables.len()).collect();
    let unread = first_few(skipped.iter().map(|(name, why)| format!("{} ({why})", shown(name))));
    if all.is_empty() {
        let instead = if skipped.is_empty() { String::new() } else { format!(", only {unread}") };
        let reason =
            format!("it holds no array of numbers{instead}; save the solution as a plain array");
        return Err(Error::file(path, reason));
    }
    notes.extend_with_notes((!skipped.is_empty()).then(|| format!("not read: {unread}")));
    if let Some(name) = asked {
        let (wanted, listed) = (name.trim_matches('/'), list(&all));
        // The name of a group or a sheet stands for the solution in it.
        all.retain(|&k| {
            variables[k].name.strip_prefix(wanted).is_some_and(|it| it.starts_with('/'))
        });
        let reason = match skipped.iter().find(|it| it.0 == wanted) {
            _ if variables[0].name.is_empty() => {
                Some("names nothing, since the file has one array; leave it out".into())
            }
            _ if let Some(found) = variables.iter().position(|it| it.name == wanted) => {
                return Ok(found);
            }
            Some((_, why)) => Some(format!("cannot be read: {why}")),
            None => all.is_empty().then(|| format!("is not in the file, which has {listed}")),
        };
        reason.map_or(Ok(()), |reason| Err(Error::invalid("variable", name, reason)))?;
    }
    // An array with two axes comes before a single frame, and among those, one that is not aside.
    let meshes: Vec<_> =
        variables.iter().filter(|it| Axis::of_array(&it.name) == Some(Axis::X)).take(16).collect();
    let has_mesh = |shape: &[usize]| meshes.iter().any(|it| it.shape == shape);
    let has_times = variables
        .iter()
        .any(|it| Axis::of_array(&it.name) == Some(Axis::Time) && it.long_axes().len() == 1);
    let rank = |k: usize| {
        let (variable, axes) = (&variables[k], variables[k].long_axes().len());
        let is_coordinate = match Axis::of_array(&variable.name) {
            // A y may be the solution, unless it is a mesh grid beside an x.
            Some(Axis::Y | Axis::Z) => axes > 1 && has_mesh(&variable.shape),
            letter => letter.is_some(),
        };
        // A T with named axes, or beside a vector of times, is a temperature if nothing else can be the solution.
        let may_be_one = !is_coordinate
            || Axis::of_array(&variable.name) == Some(Axis::Y)
            || (axes > 1 && variable.dimensions.iter().any(|it| !it.name.is_empty()))
            || (axes > 1
                && has_times
                && super::names::leaf(&variable.name) == "T"
                && !has_mesh(&variable.shape));
        (axes > 0 && may_be_one).then_some((axes > 1, !variable.is_aside, !is_coordinate))
    };
    let best = all.iter().filter_map(|&k| rank(k)).max();
    let mut candidates: Vec<usize> =
        all.iter().copied().filter(|&k| best.is_some() && rank(k) == best).collect();
    let identity = |k: usize| variables[k].identity;
    if candidates.iter().all(|&k| identity(k).is_some() && identity(k) == identity(candidates[0])) {
        candidates.truncate(1);
    }
    let reason = match candidates[..] {
        [only] => return Ok(only),
        [] => format!("none of its arrays looks like a solution; choose one of {}", list(&all)),
        _ => format!("it holds several arrays; choose one of {}", list(&candidates)),
    };
    Err(Error::file(path, format!("{reason} with `variable`")))
}

/// The names and shapes of some arrays.
pub(super) fn listed<'a>(variables: impl ExactSizeIterator<Item = &'a Variable>) -> String {
    first_few(variables.map(|it| format!("{} ({})", shown(&it.name), join(&it.shape, ", "))))
}

fn first_few(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(12);
    join(items.take(12), ", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}
