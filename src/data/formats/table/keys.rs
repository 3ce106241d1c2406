//! The keys of a tidy table: the columns, such as t and x, that say where in the array each row belongs.

use std::collections::HashSet;
use std::io;

use super::cells::Cells;
use super::headings::{column_across, column_down, column_of, coordinate_name, map_columns};
use super::rows_wrap_round;
use crate::core::{Exact, is_count, join, shown};
use crate::data::axes::Axis;

/// A column that says where a row's values belong.
#[derive(Clone)]
pub(super) struct KeyColumn {
    /// The key's place among the columns, unless it only counts blocks of rows.
    pub column: Option<usize>,
    pub name: String,
    /// The key's different values in ascending order, and which of them each row has.
    pub levels: Vec<f64>,
    pub of_row: Vec<u32>,
    pub is_coordinate: bool,
}

impl KeyColumn {
    pub(super) fn of(cells: &Cells, column: usize) -> Self {
        let name =
            cells.header.get(column).map_or(format!("column {}", column + 1), |it| shown(it));
        Self { column: Some(column), name, ..Self::new(&cells.column(column)) }
    }

    pub(super) fn new(values: &[f64]) -> Self {
        // Adding 0 makes one level of −0 and 0.
        let mut levels: Vec<f64> = values.iter().map(|value| value + 0.0).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup_by_key(|level| level.to_bits());
        levels.shrink_to_fit();
        let level = |value: &f64| levels.partition_point(|it| it.total_cmp(&(value + 0.0)).is_lt());
        let of_row = values.iter().map(|value| level(value) as u32).collect();
        Self { column: None, name: String::new(), levels, of_row, is_coordinate: true }
    }

    fn called(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// How often the key's value changes from one row to the next.
    fn changes(&self) -> usize {
        self.of_row.windows(2).filter(|pair| pair[0] != pair[1]).count()
    }
}

/// How many rows a full grid of these keys has.
fn size<'a>(keys: impl IntoIterator<Item = &'a KeyColumn>) -> f64 {
    keys.into_iter().map(|key| key.levels.len() as f64).product()
}

/// The columns t, z, y and x, as far as they are there, if they are a grid that other columns lie on.
pub(super) fn on_a_plane(cells: &Cells) -> Option<Vec<KeyColumn>> {
    let header = &cells.header[..];
    let lettered = column_of(header, Axis::X).zip(column_across(header, Axis::Y));
    let time = column_of(header, Axis::Time);
    let columns = match lettered.map(Into::into).or(map_columns(header)) {
        Some([x, y]) => [time, column_across(header, Axis::Z), Some(y), Some(x)],
        None if time.is_none() => {
            [None, Some(column_down(header)?), None, Some(column_of(header, Axis::X)?)]
        }
        None => return None,
    };
    let named = columns.into_iter().zip(["t", "z", "y", "x"]);
    let mut keys: Vec<_> =
        named.filter_map(|(k, name)| Some(KeyColumn::of(cells, k?).called(name))).collect();
    // A z or a y may be the value instead, and then has about as many levels as there are rows.
    let is_grid =
        |keys: &[KeyColumn]| size(keys) < 2.0 * cells.rows() as f64 && keys.len() < cells.width;
    if !is_grid(&keys) {
        keys.retain(|key| key.name != "z");
    }
    (is_grid(&keys) && keys.len() > 1 && keys[keys.len() - 2].levels.len() > 1).then_some(keys)
}

/// t and x, behind the column that tells cases apart if their pairs come more than once.
pub(super) fn by_headings(cells: &Cells, t: KeyColumn, x: KeyColumn) -> Option<Vec<KeyColumn>> {
    let rows = cells.rows();
    if cells.width > 4 && t.levels.len() == rows && x.levels.len() == rows {
        return None;
    }
    let mut keys = vec![t.called("t"), x.called("x")];
    let copies = rows as f64 / size(&keys);
    if copies <= 1.0 {
        return Some(keys);
    }
    let others = (0..cells.width).filter(|&k| keys.iter().all(|key| key.column != Some(k)));
    let is_called_case = |k: usize| Axis::of_dimension(cells.header[k]) == Some(Axis::Case);
    let case = others.filter_map(|k| {
        let key = KeyColumn::of(cells, k);
        let fits = key.levels.len() as f64 == copies.ceil() && cells.width > 3;
        (fits || (is_called_case(k) && key.levels.len() > 1)).then(|| (!is_called_case(k), key))
    });
    keys.splice(..0, case.min_by_key(|it| it.0).map(|it| it.1));
    Some(keys)
}

/// gnuplot's blocks: x starts again for each frame, or a lone column has blank lines. The times may
/// stand in comments.
pub(super) fn in_blocks(cells: &Cells, notes: &mut Vec<String>) -> Option<Vec<KeyColumn>> {
    let rows = cells.rows();
    let counting =
        |level: &dyn Fn(usize) -> f64| KeyColumn::new(&(0..rows).map(level).collect::<Vec<_>>());
    let (x, how) = if cells.width == 1 {
        let &points = cells.breaks.first()?;
        let is_even =
            (points..rows).step_by(points).eq(cells.breaks.iter().copied().filter(|&it| it < rows));
        let x = KeyColumn { is_coordinate: false, ..counting(&|row| (row % points) as f64) };
        (is_even.then_some(x)?, String::new())
    } else {
        let x = repeating_column(cells)?;
        let how = format!(", with {} as x", x.name);
        (x, how)
    };
    let points = x.levels.len();
    if points < 3 || points == rows {
        return None;
    }
    let has_times = cells.stamps.len() * points == rows;
    let t =
        counting(&|row| if has_times { cells.stamps[row / points] } else { (row / points) as f64 });
    let when = if has_times { " at the time in its comment" } else { "" };
    notes.push(format!("each block of {points} rows is taken as a frame{when}{how}"));
    Some(vec![KeyColumn { is_coordinate: has_times, ..t.called("t") }, x.called("x")])
}

/// The x that rises anew in each block, unless another column is the time.
fn repeating_column(cells: &Cells) -> Option<KeyColumn> {
    let points = 1 + cells.column(0).windows(2).position(|pair| pair[1] <= pair[0])?;
    let in_all_blocks = |k: usize, holds: &dyn Fn(&[f64], &[f64]) -> bool| {
        let values = cells.column(k);
        values.chunks(points).all(|block| holds(block, &values[..points]))
    };
    let repeats =
        |k| in_all_blocks(k, &|block, first| block == first && block.is_sorted_by(|a, b| a < b));
    let is_time = |k| in_all_blocks(k, &|block, _| block.iter().all(|value| *value == block[0]));
    let (headed, is_stamped) =
        (column_of(&cells.header, Axis::X), cells.stamps.len() * points == cells.rows());
    let follows_a_counter = cells.width > 2 && is_count(&cells.column(0)[..points]) && repeats(1);
    let x = headed.unwrap_or(follows_a_counter.into());
    let is_one = (headed.is_some() || is_stamped || cells.width == x + 2) && repeats(x);
    (is_one && !(1..cells.width).any(is_time)).then(|| KeyColumn::of(cells, x))
}

/// The two or three columns whose values form a grid. One that nearly does is refused later.
pub(super) fn by_values(cells: &Cells) -> Option<Vec<KeyColumn>> {
    let rows = cells.rows();
    let mut keys: Vec<KeyColumn> =
        (0..cells.width).map(|column| KeyColumn::of(cells, column)).collect();
    keys.retain(|key| key.levels.len() > 1 && 2 * key.levels.len() <= rows + 1);
    let count = keys.len();
    let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| vec![a, b]));
    let triples =
        pairs.clone().flat_map(|ab| (ab[1] + 1..count).map(move |c| vec![ab[0], ab[1], c]));
    let share = |set: &[usize]| size(set.iter().map(|&k| &keys[k])) / rows as f64;
    let chosen = |set: &Vec<usize>| set.iter().map(|&k| keys[k].clone()).collect::<Vec<_>>();
    let mut sets: Vec<_> =
        pairs.chain(triples).filter(|set| set.len() < cells.width && rows >= 9).collect();
    // Values that repeat can form a grid too, but they have more levels than a key has.
    sets.sort_by_key(|set| set.iter().map(|&k| keys[k].levels.len()).sum::<usize>());
    let mut full = sets.iter().filter(|set| share(set) == 1.0).map(chosen);
    let is_nearly_full = |set: &&Vec<usize>| {
        let tuple = |row: usize| set.iter().map(|&k| keys[k].of_row[row]).collect::<Vec<_>>();
        let different = || (0..rows.min(1000)).map(tuple).collect::<HashSet<_>>().len();
        rows >= 30 && (0.8..1.25).contains(&share(set)) && 5 * different() > 4 * rows.min(1000)
    };
    let mut found = full
        .find(|keys| places(keys).is_ok())
        .or_else(|| sets.iter().find(is_nearly_full).map(chosen))?;
    if found.len() == 3 {
        let is_called_case = |key: &KeyColumn| Axis::of_dimension(&key.name) == Some(Axis::Case);
        let case =
            (0..3).min_by_key(|&k| (!is_called_case(&found[k]), !is_count(&found[k].levels)))?;
        found[..=case].rotate_right(1);
    }
    Some(found)
}

/// Names keys that have no such headings. A third one, in front, tells the cases apart.
pub(super) fn name_keys(
    keys: &mut [KeyColumn],
    values: &[f64],
    first_axis: Option<Axis>,
    notes: &mut Vec<String>,
) {
    let [before @ .., first, second] = keys else { return };
    let (rows, columns) = (first.levels.len(), second.levels.len());
    let by_heading = |key: &KeyColumn| coordinate_name(&key.name).map(|axis| axis == Axis::X);
    let asked = if before.is_empty() { first_axis } else { None };
    // A solver writes one frame after another, so t changes least often.
    let first_is_x = asked
        .map(|axis| axis == Axis::X)
        .or(by_heading(first))
        .or(by_heading(second).map(|second_is_x| !second_is_x))
        .or(rows_wrap_round(&values[..rows * columns], columns))
        .unwrap_or(first.changes() > 2 * second.changes());
    let names = if first_is_x { ["case", "x", "t"] } else { ["case", "t", "x"] };
    let roles = keys.iter_mut().rev().zip(names.into_iter().rev()).rev();
    let roles = roles
        .map(|(key, name)| format!("{} as {name}", std::mem::replace(&mut key.name, name.into())));
    notes.push(format!(
        "it is taken to have a row for each value, with {}; `axes` says otherwise",
        join(roles, " and ")
    ));
}

/// Where each row goes in the array. Every place must have exactly one.
pub(super) fn places(keys: &[KeyColumn]) -> io::Result<Vec<usize>> {
    let rows = keys[0].of_row.len();
    for key in keys {
        if let Some(level) = key.levels.iter().find(|level| !level.is_finite()) {
            return Err(io::Error::other(format!(
                "its {} is {level} in some row; mend that",
                key.name
            )));
        }
    }
    let place = |row: usize| {
        keys.iter()
            .fold(0, |place, key| place * key.levels.len() as u128 + u128::from(key.of_row[row]))
    };
    let mut sorted: Vec<u128> = (0..rows).map(place).collect();
    sorted.sort_unstable();
    let twice = sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0]);
    let (mut at, fault, remedy) = match twice {
        Some(at) => (at, "several rows", "tell runs apart by a column named case"),
        None if size(keys) == rows as f64 => {
            return Ok((0..rows).map(|it| place(it) as usize).collect());
        }
        None => {
            let at =
                (0..).zip(&sorted).find(|(at, place)| at != *place).map_or(rows as u128, |it| it.0);
            (at, "no row", "every time needs the same points, with nan on land")
        }
    };
    let mut values = Vec::new();
    for key in keys.iter().rev() {
        let count = key.levels.len() as u128;
        values.insert(0, format!("{} = {}", key.name, Exact(key.levels[(at % count) as usize])));
        at /= count;
    }
    Err(io::Error::other(format!("it has {fault} for {}; {remedy}", join(values, " and "))))
}
