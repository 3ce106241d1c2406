//! What the heading of a column says.

use crate::core::exactly_one;
use crate::data::axes::Axis;
use crate::data::formats::text::parse_number;
use crate::data::units::Unit;

/// Headings of a column that only numbers the rows.
const COUNTERS: [&str; 8] = ["step", "index", "iter", "iteration", "frame", "n", "i", "unnamed: 0"];

pub(super) fn is_counter(cell: &str) -> bool {
    COUNTERS.iter().any(|counter| cell.eq_ignore_ascii_case(counter))
}

pub(super) fn is_word(cell: &str) -> bool {
    !cell.contains(|letter: char| letter.is_numeric() && !"²³".contains(letter))
}

/// Whether a cell is blank, or is what programs write in place of a number.
pub(super) fn marks_a_gap(cell: &str) -> bool {
    let marks = ["", "-", "na", "n/a", "nan", "null", "none", "inf", "infinity"];
    cell.starts_with('#') || marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

fn axis_named(word: &str) -> Option<Axis> {
    match Axis::of_array(word) {
        axis @ Some(Axis::Time | Axis::X) => axis,
        _ => word.eq_ignore_ascii_case("position").then_some(Axis::X),
    }
}

/// t or x, for headings such as `Time (s)`, `x [m]` and `x/t`, but not for `x=0.25` or `x_3`.
pub(super) fn coordinate_name(cell: &str) -> Option<Axis> {
    let first = cell.split(|letter: char| !letter.is_alphanumeric()).next()?;
    let axis = axis_named(first)?;
    (!cell.contains('=') && Label::of(name_and_units(cell).0).is_none()).then_some(axis)
}

/// The one column whose heading names this axis. Beside another name for time, a `T` is a temperature.
pub(super) fn column_of(header: &[&str], axis: Axis) -> Option<usize> {
    let mut columns: Vec<usize> =
        (0..header.len()).filter(|&k| coordinate_name(header[k]) == Some(axis)).take(3).collect();
    if columns.len() == 2 {
        columns.retain(|&k| {
            header[k].split(|letter: char| !letter.is_alphanumeric()).next() != Some("T")
        });
    }
    exactly_one(columns.into_iter())
}

/// The columns t and x.
pub(super) fn tidy_keys(header: &[&str]) -> Option<[usize; 2]> {
    Some([column_of(header, Axis::Time)?, column_of(header, Axis::X)?])
}

/// Whether a corner cell names both t and x, as `x/t` and `t [s] \ x [m]` do.
pub(super) fn names_both(cell: &str) -> bool {
    let names = |axis| {
        cell.split(|letter: char| !letter.is_alphanumeric())
            .any(|word| axis_named(word) == Some(axis))
    };
    names(Axis::Time) && names(Axis::X)
}

/// A heading that has a number, such as `0.25`, `u(x=0.25)`, `X0.25` or `0.01 s`.
pub(super) struct Label<'a> {
    pub value: f64,
    /// The axis that the number lies on, according to the heading's letter or unit.
    pub axis: Option<Axis>,
    /// The units behind the number.
    pub units: Option<&'a str>,
    /// Whether the heading is a name and a whole number, such as `u_12`, which may only count.
    pub may_count: bool,
}

impl<'a> Label<'a> {
    pub(super) fn of(cell: &'a str) -> Option<Self> {
        let after_name = cell.rfind('=').map_or(0, |at| at + 1);
        let digit = after_name + cell[after_name..].find(|letter: char| letter.is_ascii_digit())?;
        let start = cell[..digit].trim_end_matches('.').trim_end_matches(['-', '+', '−']).len();
        // A point straight after a name only ends it, as in `u.12`.
        let is_dot = cell[start..].starts_with('.') && cell[..start].ends_with(char::is_alphabetic);
        let start = start + usize::from(is_dot && &cell[..start] != "X");
        let is_numeral = |letter: char| letter.is_ascii_digit() || ".,+-−eEdD".contains(letter);
        let numeral = cell[start..].split(|letter| !is_numeral(letter)).next()?;
        let numeral = numeral.trim_end_matches(|letter: char| !letter.is_ascii_digit());
        let (name, unit) = (&cell[..start], &cell[start + numeral.len()..]);
        // R puts an X before any number, and a point for each minus.
        let value = match name {
            "X" if numeral.starts_with('.') => -parse_number(&numeral[1..].replace("e.", "e-"))?,
            "X" => parse_number(&numeral.replace("e.", "e-"))?,
            _ => parse_number(numeral)?,
        };
        let word =
            name.split(|letter: char| !letter.is_alphabetic()).rfind(|word| !word.is_empty());
        let units = Some(unit.trim_matches(|letter: char| {
            !letter.is_alphabetic() && letter != char::REPLACEMENT_CHARACTER
        }))
        .filter(|it| !it.is_empty());
        let by_unit = units
            .and_then(Unit::parse)
            .and_then(|it| it.is(0, 1).then_some(Axis::Time).or(it.is(1, 0).then_some(Axis::X)));
        is_word(unit).then(|| Self {
            value,
            axis: if name == "X" { by_unit } else { word.and_then(axis_named).or(by_unit) },
            units: if by_unit.is_some() || after_name > 0 { units } else { None },
            may_count: word.is_some() && after_name == 0 && value.fract() == 0.0,
        })
    }
}

/// The one column that is headed y, or z, as in `y` or `Z [m]`.
pub(super) fn column_across(header: &[&str], letter: Axis) -> Option<usize> {
    let is_it = |cell: &str| {
        let gaps: &[char] = if name_and_units(cell).1.is_some() {
            &[' ', '(', '[', '_', '/', ',']
        } else {
            &[' ', '(', '[']
        };
        cell.split(gaps).next().and_then(Axis::of_array) == Some(letter)
    };
    exactly_one((0..header.len()).filter(|&k| is_it(header[k])))
}

/// The column of a vertical slice that is headed z or depth.
pub(super) fn column_down(header: &[&str]) -> Option<usize> {
    let is_depth = |cell: &&str| name_and_units(cell).0.trim().eq_ignore_ascii_case("depth");
    column_across(header, Axis::Z).or_else(|| header.iter().position(is_depth))
}

/// The columns of longitudes and latitudes.
pub(super) fn map_columns(header: &[&str]) -> Option<[usize; 2]> {
    let column = |names: &[&str]| {
        let first_word =
            |cell: &str| cell.split(|it: char| !it.is_alphabetic()).next().map(str::to_lowercase);
        header.iter().position(|cell| first_word(cell).is_some_and(|word| names.contains(&&*word)))
    };
    Some([column(&["lon", "long", "lng", "longitude"])?, column(&["lat", "latitude"])?])
}

/// The columns x and y, if others lie beside them.
pub(super) fn plane_keys(header: &[&str]) -> Option<[usize; 2]> {
    (header.len() > 2).then_some([column_of(header, Axis::X)?, column_across(header, Axis::Y)?])
}

/// A heading's name and its units, as in `u [m/s]`, `Time (s)`, `t/ms` or `level in cm`. `u(x, t)` has none.
pub(super) fn name_and_units(cell: &str) -> (&str, Option<&str>) {
    let square =
        cell.split_once('[').and_then(|(name, rest)| Some((name, rest.split_once(']')?.0)));
    match square.or(cell.strip_suffix(')').and_then(|it| it.split_once('('))) {
        Some((_, inner))
            if inner.contains(',')
                || axis_named(inner.trim()).or(Axis::of_array(inner.trim())).is_some() =>
        {
            (cell, None)
        }
        Some((name, inner)) => (name.trim_end(), Some(inner)),
        None => unbracketed(cell).map_or((cell, None), |(name, units)| (name, Some(units))),
    }
}

/// Without brackets, a short word counts as a unit only if it is a usual one, or suits its coordinate. A heading with
/// no spaces stays whole as a name.
fn unbracketed(cell: &str) -> Option<(&str, &str)> {
    if cell.len() >= 100 {
        return None;
    }
    let cuts = cell.match_indices([' ', '_', '/', ',']).map(|it| it.0 + 1).take(8);
    [0].into_iter().chain(cuts).find_map(|cut| {
        let (name, text) = (cell[..cut].trim_end_matches([' ', '_', '/', ',']), cell[cut..].trim());
        let is_plain =
            is_word(name) && text != "in" && !text.starts_with(|it: char| it.is_ascii_digit());
        let unit = (is_plain && !text.starts_with("in ")).then_some(text).and_then(Unit::parse)?;
        let name = name.strip_suffix(" in").unwrap_or(name);
        let suits = Axis::of_array(name)
            .is_some_and(|it| if it.is_space() { unit.is(1, 0) } else { unit.is(0, 1) });
        let is_usual = ["ms", "mm", "cm", "km", "ft", "Pa"].contains(&text)
            || (cut > 0 && ["m", "K"].contains(&text));
        let is_long =
            text.len() > 2 && (text != "min" || cut == 0) && (cut > 0 || Label::of(text).is_none());
        let is_whole = cut == 0 || cell[..cut].ends_with('_');
        (suits || is_usual || is_long).then_some((if is_whole { cell } else { name }, text))
    })
}

/// The units that a corner such as `t [s] \ x [m]` gives an axis.
pub(super) fn units_in_corner(cell: &str, axis: Axis) -> Option<&str> {
    let mut parts = cell.split_inclusive([']', ')']).map(name_and_units);
    let is_its = |name: &str| {
        name.rsplit(|it: char| !it.is_alphanumeric()).next().and_then(axis_named) == Some(axis)
    };
    parts.find(|part| is_its(part.0))?.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_gives_its_units_with_or_without_brackets() {
        for (cell, units) in [
            ("t/ms", "ms"),
            ("h_cm", "cm"),
            ("level in cm", "cm"),
            ("t, h", "h"),
            ("minutes", "minutes"),
            ("u cm/s", "cm/s"),
            ("h [cm] at inlet", "cm"),
            ("T °C", "°C"),
        ] {
            assert_eq!(name_and_units(cell).1, Some(units), "{cell}");
        }
        for cell in ["u(1,t)", "u_min", "x_in", "x/t", "x/L", "h", "u_12", "x=0.25 m", "us", "m2"] {
            assert_eq!(name_and_units(cell), (cell, None));
        }
    }

    #[test]
    fn a_label_gives_its_number_and_its_axis() {
        let (t, x) = (Some(Axis::Time), Some(Axis::X));
        let labels = [
            ("-0,25", -0.25, None),
            ("x=0.0625 m", 0.0625, x),
            ("u1(x = -.5)", -0.5, x),
            ("X0.0625", 0.0625, None),
            ("X.1.5", -1.5, None),
            ("X1e.04", 1e-4, None),
            ("0.01 s", 0.01, t),
            ("t_1e-3", 1e-3, t),
            ("u.12", 12.0, None),
            ("2 days", 2.0, t),
        ];
        for (cell, value, axis) in labels {
            assert_eq!(
                Label::of(cell).map(|it| (it.value, it.axis)),
                Some((value, axis)),
                "{cell}"
            );
        }
        assert_eq!(Label::of("x=1 furlong").unwrap().units, Some("furlong"));
        assert!(["energy", "2024-01-05", "1 of 2"].iter().all(|cell| Label::of(cell).is_none()));
    }
}
