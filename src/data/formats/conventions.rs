//! The attributes by which NetCDF and HDF5 files pack values, mark gaps and name axes.
//!
//! The attributes are those of the NetCDF User's Guide (appendix A) and of the CF conventions (§2.5, 4 and 8.1).

use std::io;
use std::ops::Range;

use super::array::{Array, Encoding, MISSING, NumberKind, Storage};
use super::contents::Variable;
use crate::data::axes::Axis;
use crate::data::units::Measure;

/// The attributes of one array.
pub(super) trait Attributes {
    /// The numbers in an attribute. The list is empty if there is no numerical attribute of this name.
    fn numbers(&self, name: &str) -> Vec<f64>;
    fn text(&self, name: &str) -> Option<String>;
}

/// Adds to a variable what its attributes say about it.
pub(super) fn describe(variable: &mut Variable, attributes: &impl Attributes) {
    variable.measure = Measure {
        calendar: attributes.text("calendar"),
        ..Measure::of(attributes.text("units").as_deref())
    };
    let text = |name| attributes.text(name).unwrap_or_default().to_lowercase();
    let [axis, name, positive, units] = ["axis", "standard_name", "positive", "units"].map(text);
    let bearing = units.strip_prefix("degree").unwrap_or_default();
    let is_vertical =
        !positive.is_empty() || ["pa", "bar", "bars"].iter().any(|it| units.ends_with(it));
    variable.axis = (Axis::of_dimension(&axis))
        .or(variable.measure.since.as_ref().map(|_| Axis::Time))
        .or(Axis::of_dimension(&name))
        .or(Axis::of_dimension(bearing))
        .or(is_vertical.then_some(Axis::Z));
    let said = [positive.trim(), &name, bearing, &text("long_name")];
    variable.sense = said.iter().flat_map(|it| it.split(['_', ' '])).find_map(|word| match word {
        "up" | "upward" | "eastward" | "northward" => Some(1.0),
        "down" | "downward" | "westward" | "southward" => Some(-1.0),
        _ => None,
    });
    // A pressure rises downwards, as a depth does.
    let points_back =
        name == "depth" || is_vertical || ["west", "south"].iter().any(|it| bearing.ends_with(it));
    variable.sense = variable.sense.or(points_back.then_some(-1.0));
    variable.is_aside |= ["_bnds", "_bounds"].iter().any(|end| variable.name.ends_with(end));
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

    /// The array of values, from that of the stored numbers.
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
