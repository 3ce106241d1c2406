//! The attributes by which NetCDF and HDF5 files pack values, mark gaps and name axes.
//!
//! The attributes are those of the NetCDF User's Guide (appendix A) and of the CF conventions (§2.5, 4 and 8.1).

use std::io;
use std::ops::Range;

use super::array::{Array, Encoding, MISSING, NumberKind, Storage};
use super::contents::Variable;
use crate::data::axes::Axis;
use crate::data::measure::Measure;

/// The attributes of one array.
pub(super) trait Attributes {
    /// The numbers in an attribute. The list is empty if there is no numerical attribute of this name.
    fn numbers(&self, name: &str) -> Vec<f64>;
    fn text(&self, name: &str) -> Option<String>;
}

/// Adds to a variable what its attributes say about it.
pub(super) fn describe(variable: &mut Variable, attributes: &impl Attributes) {
    let units =
        ["units", "Units", "UNITS", "unit", "Unit"].iter().find_map(|it| attributes.text(it));
    variable.measure =
        Measure { calendar: attributes.text("calendar"), ..Measure::of(units.as_deref()) };
    let units = units.unwrap_or_default().to_lowercase();
    let text = |name| attributes.text(name).unwrap_or_default().trim().to_lowercase();
    let [axis, name, positive] = ["axis", "standard_name", "positive"].map(text);
    let bearing = units.strip_prefix("degree").unwrap_or_default();
    // Free text, such as `long_name`, names no axis: "down the channel" is no direction.
    let ward = name.split('_').find_map(|word| word.strip_suffix("ward"));
    let way =
        [&positive[..], ward.unwrap_or_default(), bearing.rsplit('_').next().unwrap_or_default()];
    let way = way.into_iter().find_map(|word| match word.trim_end_matches("ward") {
        "east" => Some((Axis::X, 1.0)),
        "west" => Some((Axis::X, -1.0)),
        "north" => Some((Axis::Y, 1.0)),
        "south" => Some((Axis::Y, -1.0)),
        "up" => Some((Axis::Z, 1.0)),
        "down" => Some((Axis::Z, -1.0)),
        _ => None,
    });
    // A pressure rises downwards, as a depth does.
    let is_depth = name == "depth" || ["pa", "bar", "bars"].iter().any(|it| units.ends_with(it));
    let way = way.or(is_depth.then_some((Axis::Z, -1.0)));
    variable.axis = (Axis::of_dimension(&axis))
        .or(variable.measure.since.as_ref().map(|_| Axis::Time))
        .or(way.map(|it| it.0))
        .or(Axis::of_dimension(&name).filter(|&it| it != Axis::Time || name.ends_with("time")));
    variable.long_name = text("long_name");
    let first_word = variable.long_name.split(|it: char| !it.is_alphabetic()).next();
    // Only the first word of free text is believed: it is a depth, or an upward or a downward velocity.
    variable.sense = way.map(|it| it.1).or(match first_word {
        Some("upward") => Some(1.0),
        Some("downward") => Some(-1.0),
        Some("depth") if variable.shape.len() == 1 => Some(-1.0),
        _ => None,
    });
    variable.land = land_value(attributes, &name);
    let one_word =
        Some(variable.long_name.clone()).filter(|it| name.is_empty() && !it.contains(' '));
    variable.standard_name = one_word.unwrap_or(name);
    variable.is_aside |=
        ["_bnds", "_bounds", "cell_volume"].iter().any(|end| variable.name.ends_with(end))
            || ["longitude", "latitude", "cell_area"].contains(&&*variable.standard_name)
            || ["degrees_east", "degrees_north", "degree_east", "degree_north"].contains(&&*units);
}

/// The value of a mask on land, by CF's names and flags (§3.5) or by ROMS's options.
fn land_value(attributes: &impl Attributes, standard_name: &str) -> Option<f64> {
    let is_land = |word: &str| word.trim().eq_ignore_ascii_case("land");
    let flag =
        attributes.text("flag_meanings").and_then(|it| it.split_whitespace().position(is_land));
    let option =
        |value: &u8| attributes.text(&format!("option_{value}")).is_some_and(|it| is_land(&it));
    match standard_name {
        "land_binary_mask" => Some(1.0),
        "sea_binary_mask" => Some(0.0),
        _ => flag
            .map(|place| {
                attributes.numbers("flag_values").get(place).map_or(place as f64, |&it| it)
            })
            .or([0, 1].into_iter().find(option).map(f64::from)),
    }
}

/// How stored numbers become values.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Packing {
    pub encoding: Encoding,
    scale: f64,
    offset: f64,
    /// The stored numbers that mark a gap, and the ends of the range outside which all do.
    marks: Vec<f64>,
    valid: [f64; 2],
}

impl Packing {
    /// `fill` is what the format leaves where nothing was written.
    pub(super) fn of(
        stored: Encoding,
        attributes: &impl Attributes,
        fill: Option<f64>,
    ) -> io::Result<Self> {
        let is_unsigned = stored.kind == NumberKind::Signed
            && attributes.text("_Unsigned").is_some_and(|it| it.eq_ignore_ascii_case("true"));
        let mut encoding = stored;
        if is_unsigned {
            encoding.kind = NumberKind::Unsigned;
        }
        // An attribute may have another type than the numbers that it is compared with.
        let as_stored = |mark: f64| match (stored.kind, stored.bytes) {
            _ if is_unsigned && mark < 0.0 => mark + 256f64.powi(stored.bytes as i32),
            (NumberKind::Float, 4) => f64::from(mark as f32),
            _ => mark,
        };
        let first = |name: &str| attributes.numbers(name).first().copied();
        let factor = |name: &str, default: f64| match (first(name), attributes.text(name)) {
            (None, Some(text)) => text.trim().parse().map_err(|_| {
                io::Error::other(format!("its attribute {name} is not a number; mend it"))
            }),
            (number, _) => Ok(number.unwrap_or(default)),
        };
        let (scale, offset) = (factor("scale_factor", 1.0)?, factor("add_offset", 0.0)?);
        let marks = first("_FillValue").or(fill).into_iter();
        let marks = marks.chain(attributes.numbers("missing_value").into_iter().take(16));
        let range = attributes.numbers("valid_range");
        let ends = [
            first("valid_min").or(range.first().copied()),
            first("valid_max").or(range.get(1).copied()),
        ];
        // Archives often give the range of the unpacked values, against the rule, so it is not used there.
        let [least, most] = if (scale, offset) == (1.0, 0.0) {
            ends.map(|end| end.map(as_stored))
        } else {
            [None; 2]
        };
        let valid = [least.unwrap_or(f64::NEG_INFINITY), most.unwrap_or(f64::INFINITY)];
        Ok(Self { encoding, scale, offset, marks: marks.map(as_stored).collect(), valid })
    }

    /// The array of values that an array of stored numbers stands for.
    pub(super) fn unpack(&self, array: Array) -> Array {
        Array { storage: Box::new(Unpacked(array.storage, self.clone())), ..array }
    }
}

struct Unpacked(Box<dyn Storage>, Packing);

impl Storage for Unpacked {
    fn read(&mut self, positions: Range<usize>, out: &mut Vec<f64>) -> io::Result<f64> {
        let Packing { scale, offset, ref marks, valid: [least, most], .. } = self.1;
        let first = out.len();
        let imaginary = self.0.read(positions, out)?;
        let nan_is_a_mark = marks.iter().any(|mark| mark.is_nan());
        for value in &mut out[first..] {
            let is_gap = marks.contains(value) || (nan_is_a_mark && value.is_nan());
            *value = if is_gap || *value < least || *value > most {
                MISSING
            } else {
                *value * scale + offset
            };
        }
        Ok(imaginary * scale.abs())
    }
}
