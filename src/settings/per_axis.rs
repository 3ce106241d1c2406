//! A setting that may differ from axis to axis.

use std::fmt;
use std::fmt::Display;

use serde::{Deserialize, Serialize};

use crate::core::{Error, Result, exactly_one, join};

/// One value for every axis, or one for each with x first. Make it with `into`, as in `64.into()` or
/// `[128, 64].into()`. Serde has it as a number or a list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PerAxis<T>(Values<T>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a number, or a list with one for each axis")]
enum Values<T> {
    All(T),
    Each(Vec<T>),
}

impl<T> From<T> for PerAxis<T> {
    fn from(value: T) -> Self {
        Self(Values::All(value))
    }
}

impl<T, const N: usize> From<[T; N]> for PerAxis<T> {
    fn from(values: [T; N]) -> Self {
        Self(Values::Each(values.into()))
    }
}

impl<T: Copy + Display> PerAxis<T> {
    /// The value, if one serves every axis.
    pub(crate) fn single(&self) -> Option<T> {
        match &self.0 {
            Values::All(value) => Some(*value),
            Values::Each(values) => exactly_one(values.iter().copied()),
        }
    }

    pub(crate) fn each(&self, setting: &'static str, dimensions: usize) -> Result<Vec<T>> {
        match (&self.0, self.single()) {
            (_, Some(value)) => Ok(vec![value; dimensions]),
            (Values::Each(values), _) if values.len() == dimensions => Ok(values.clone()),
            _ => {
                let reason = format!(
                    "does not fit a problem in {dimensions}-D; give one number, or one an axis"
                );
                Err(Error::invalid(setting, self, reason))
            }
        }
    }
}

impl<T: Display> Display for PerAxis<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Values::All(value) => value.fmt(f),
            Values::Each(values) => f.write_str(&join(values, "x")),
        }
    }
}

impl<T: std::str::FromStr> std::str::FromStr for PerAxis<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> std::result::Result<Self, T::Err> {
        Ok(Self(if text.contains('x') {
            Values::Each(text.split('x').map(str::parse).collect::<std::result::Result<_, _>>()?)
        } else {
            Values::All(text.parse()?)
        }))
    }
}
