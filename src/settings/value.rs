//! The types that a setting can have, and how each is spelled as text.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize};

use super::choices::{Divergence, End, Engine, FluxForm, Placement, Precision, Shape};
use super::classical::Classical;
use super::per_axis::PerAxis;
use crate::core::{Between, Format, Integrator, Kind, Method, Optimizer};
use crate::data::{Axis, BoundaryData, Data};

type Parsed<T> = Result<T, String>;

/// What a caller that reads text has to know of a type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// True or false.
    Switch,
    Whole,
    Number,
    Name,
    /// A file, or a name.
    Path,
    /// A file, or arrays in memory.
    Data,
    NumberOrData,
    /// A..B.
    Range,
    /// A,B,C.
    Numbers,
    /// Names, separated by commas.
    Names,
    /// A number, or AxB.
    PerAxis,
}

pub(super) trait Value: Serialize + Sized {
    const FORM: Form = Form::Name;

    fn parse(text: &OsStr) -> Parsed<Self>;

    #[cfg(feature = "cli")]
    fn of_data(_: Data) -> Parsed<Self> {
        Err("it takes no array".into())
    }

    /// Whether the value changes anything. One that does not, such as `false`, is allowed with every method.
    fn has_effect(&self) -> bool {
        true
    }

    fn number(&self) -> Option<f64> {
        None
    }

    /// The files that the value names.
    fn paths(&self) -> Vec<&Path> {
        Vec::new()
    }

    /// The value of a setting that is given again.
    #[cfg(feature = "cli")]
    fn then(self, later: Self) -> Self {
        later
    }
}

/// A field of the settings, whatever its type.
pub(super) trait Slot {
    fn is_given(&self) -> bool;
    fn has_effect(&self) -> bool;
    fn number(&self) -> Option<f64>;
    fn paths(&self) -> Vec<&Path>;
    fn json(&self) -> serde_json::Value;
    fn set(&mut self, text: &OsStr) -> Parsed<()>;
    #[cfg(feature = "cli")]
    fn add(&mut self, text: &OsStr) -> Parsed<()>;
    #[cfg(feature = "cli")]
    fn set_data(&mut self, data: Data) -> Parsed<()>;
    fn clear(&mut self);
}

impl<T: Value> Slot for Option<T> {
    fn is_given(&self) -> bool {
        self.is_some()
    }

    fn has_effect(&self) -> bool {
        self.as_ref().is_some_and(T::has_effect)
    }

    fn number(&self) -> Option<f64> {
        self.as_ref()?.number()
    }

    fn paths(&self) -> Vec<&Path> {
        self.as_ref().map_or(Vec::new(), T::paths)
    }

    fn json(&self) -> serde_json::Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    fn set(&mut self, text: &OsStr) -> Parsed<()> {
        T::parse(text).map(|value| *self = Some(value))
    }

    #[cfg(feature = "cli")]
    fn add(&mut self, text: &OsStr) -> Parsed<()> {
        let value = T::parse(text)?;
        *self = Some(match self.take() {
            Some(earlier) => earlier.then(value),
            None => value,
        });
        Ok(())
    }

    #[cfg(feature = "cli")]
    fn set_data(&mut self, data: Data) -> Parsed<()> {
        T::of_data(data).map(|value| *self = Some(value))
    }

    fn clear(&mut self) {
        *self = None;
    }
}

fn unicode(text: &OsStr) -> Parsed<&str> {
    text.to_str().ok_or("it is not valid Unicode".into())
}

fn from_str<T: std::str::FromStr<Err: ToString>>(text: impl AsRef<OsStr>) -> Parsed<T> {
    let in_words = |error: T::Err| match error.to_string() {
        reason if reason == "invalid digit found in string" => {
            "use a whole number, 0 or more".into()
        }
        reason if reason == "invalid float literal" => "use a number".into(),
        reason => reason,
    };
    unicode(text.as_ref())?.parse().map_err(in_words)
}

macro_rules! spelled_by_from_str {
    ($form:ident: $($kind:ty),+) => {
        $(impl Value for $kind {
            const FORM: Form = Form::$form;

            fn parse(text: &OsStr) -> Parsed<Self> {
                from_str(text)
            }
        })+
    };
}

spelled_by_from_str!(Name: String, Method, Engine, Integrator, Classical, Format);
spelled_by_from_str!(Name: End, FluxForm, Kind, Shape, Placement, Divergence, Precision);
spelled_by_from_str!(Whole: usize, u64);
spelled_by_from_str!(PerAxis: PerAxis<usize>, PerAxis<f64>);

impl Value for f64 {
    const FORM: Form = Form::Number;

    fn parse(text: &OsStr) -> Parsed<Self> {
        from_str(text)
    }

    fn number(&self) -> Option<f64> {
        Some(*self)
    }
}

impl Value for bool {
    const FORM: Form = Form::Switch;

    fn parse(text: &OsStr) -> Parsed<Self> {
        from_str(text).map_err(|_| "use true or false".into())
    }

    fn has_effect(&self) -> bool {
        *self
    }
}

impl Value for Optimizer {
    fn parse(text: &OsStr) -> Parsed<Self> {
        from_str(text)
    }

    fn has_effect(&self) -> bool {
        *self != Self::Bfgs
    }
}

/// A range, A..B.
impl<T: std::str::FromStr + Serialize> Value for [T; 2] {
    const FORM: Form = Form::Range;

    fn parse(text: &OsStr) -> Parsed<Self> {
        from_str(text).map(|Between(ends)| ends)
    }
}

/// Numbers or fractions such as 1/12, separated by commas.
impl Value for Vec<f64> {
    const FORM: Form = Form::Numbers;

    fn parse(text: &OsStr) -> Parsed<Self> {
        let weight = |item: &str| {
            let (above, below) = item.split_once('/').unwrap_or((item, "1"));
            match [above, below].map(|part| part.trim().parse::<f64>()) {
                [Ok(above), Ok(below)] => Ok(above / below),
                _ => Err(format!("'{item}' is not a number; write a list as -0.5,0,1/2")),
            }
        };
        unicode(text)?.split(',').map(weight).collect()
    }
}

/// JSON has no infinity, and writes `null` for the open end of a range.
pub(super) fn open_range<'de, D: Deserializer<'de>>(from: D) -> Result<Option<[f64; 2]>, D::Error> {
    let ends = Option::<(f64, Option<f64>)>::deserialize(from)?;
    Ok(ends.map(|(least, most)| [least, most.unwrap_or(f64::INFINITY)]))
}

impl Value for Vec<String> {
    const FORM: Form = Form::Names;

    fn parse(text: &OsStr) -> Parsed<Self> {
        Ok(unicode(text)?.split(',').map(|name| name.trim().into()).collect())
    }

    #[cfg(feature = "cli")]
    fn then(self, later: Self) -> Self {
        [self, later].concat()
    }
}

impl Value for Vec<Axis> {
    const FORM: Form = Form::Names;

    fn parse(text: &OsStr) -> Parsed<Self> {
        unicode(text)?.split(',').map(|name| from_str(name.trim().replace("time", "t"))).collect()
    }
}

impl Value for PathBuf {
    const FORM: Form = Form::Path;

    fn parse(text: &OsStr) -> Parsed<Self> {
        if text.is_empty() { Err("it is empty".into()) } else { Ok(text.into()) }
    }

    fn paths(&self) -> Vec<&Path> {
        vec![self]
    }
}

impl Value for Data {
    const FORM: Form = Form::Data;

    #[cfg(feature = "cli")]
    fn of_data(data: Data) -> Parsed<Self> {
        Ok(data)
    }

    fn parse(text: &OsStr) -> Parsed<Self> {
        <PathBuf as Value>::parse(text).map(Self::from)
    }

    fn paths(&self) -> Vec<&Path> {
        self.parts().into_iter().filter_map(Data::path).collect()
    }

    #[cfg(feature = "cli")]
    fn then(self, later: Self) -> Self {
        Self::together([self, later])
    }
}

/// A number wins over a file of that name, which `./name` reaches.
impl Value for BoundaryData {
    const FORM: Form = Form::NumberOrData;

    #[cfg(feature = "cli")]
    fn of_data(data: Data) -> Parsed<Self> {
        Ok(data.into())
    }

    fn parse(text: &OsStr) -> Parsed<Self> {
        from_str::<f64>(text).map(Self::from).or_else(|_| Data::parse(text).map(Self::from))
    }

    fn paths(&self) -> Vec<&Path> {
        self.table().map_or(Vec::new(), Value::paths)
    }
}
