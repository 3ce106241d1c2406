//! Numbers, lists and names as people read them.

use std::fmt;
use std::fmt::Display;

/// The nearest number with this many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A unit in the last place of a positive number that has this many significant digits.
pub(super) fn last_place(size: f64, digits: usize) -> f64 {
    10f64.powf(size.log10().floor() + 1.0 - digits as f64)
}

/// The ends of a range to four digits, rounded so that they stay within it.
pub(crate) fn inwards([least, most]: [f64; 2]) -> [Exact; 2] {
    let towards = |value: f64, sign: f64, digits: usize| {
        let (near, unit) = (rounded(value, digits), last_place(value.abs(), digits));
        // The scan's own error is no reason to show 0.9999 for 1.
        if sign * (near - value) < -2e-7 * value.abs() {
            rounded(near + sign * unit, digits)
        } else {
            near
        }
    };
    let mut tries =
        (4..17).map(|digits| [towards(least, 1.0, digits), towards(most, -1.0, digits)]);
    tries.find(|[least, most]| least < most).unwrap_or([least, most]).map(Exact)
}

/// A positive number to this many significant digits, rounded down.
pub(crate) fn rounded_down(value: f64, digits: usize) -> f64 {
    let (near, unit) = (rounded(value, digits), last_place(value, digits));
    if near > value { rounded(near - unit, digits) } else { near }
}

/// Shows a number to four significant digits, without trailing zeros.
#[derive(Clone, Copy)]
pub(crate) struct Short(pub f64);

impl Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Exact(rounded(self.0, 4) + 0.0).to_string())
    }
}

/// Shows a number with the fewest digits that give it back exactly.
#[derive(Clone, Copy)]
pub(crate) struct Exact(pub f64);

impl Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = self.0 == 0.0 || (1e-3..1e5).contains(&self.0.abs());
        f.pad(&if plain { self.0.to_string() } else { format!("{:e}", self.0) })
    }
}

/// Shows a count in full, while every digit of it is exact.
pub(crate) struct Count(pub f64);

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&if self.0 < 1e15 { format!("{:.0}", self.0) } else { Short(self.0).to_string() })
    }
}

/// A range as flags spell it: A..B, or A.. with no upper end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Between<T = f64>(pub [T; 2]);

impl Display for Between {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [least, f64::INFINITY] => write!(f, "{}..", Short(least)),
            [least, most] => write!(f, "{}..{}", Short(least), Short(most)),
        }
    }
}

impl<T: std::str::FromStr> std::str::FromStr for Between<T> {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let ends = text.split_once("..").filter(|(_, high)| !high.starts_with('.'));
        let ends = ends
            .map(|(low, high)| (low, if high.is_empty() { "inf" } else { high }))
            .and_then(|(low, high)| Some([low.trim().parse().ok()?, high.trim().parse().ok()?]));
        ends.map(Self).ok_or("write a range as A..B, as in 6..20")
    }
}

pub(crate) fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Defines an enum whose variants have fixed names in flags, JSON and reports.
macro_rules! named_enum {
    (
        $(#[$meta:meta])* $vis:vis enum $name:ident for $setting:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $text:literal,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        $vis enum $name {
            $($(#[$variant_meta])* #[serde(rename = $text)] $variant,)+
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $text,)+ })
            }
        }

        impl std::str::FromStr for $name {
            type Err = crate::Error;

            fn from_str(text: &str) -> crate::Result<Self> {
                match text {
                    $($text => Ok(Self::$variant),)+
                    _ => {
                        let reason = format!("is unknown; use one of {}", [$($text),+].join(", "));
                        Err(crate::Error::invalid($setting, text.escape_debug(), reason))
                    }
                }
            }
        }
    };
}
pub(crate) use named_enum;

/// A radius by its distance from 1, which is what matters and what few digits would hide.
pub(crate) fn radius(radius: f64) -> String {
    match radius - 1.0 {
        0.0 => "1".into(),
        excess if excess.abs() < 0.01 => {
            format!("1 {} {}", if excess > 0.0 { '+' } else { '−' }, Short(excess.abs()))
        }
        _ => Short(radius).to_string(),
    }
}

/// The start of a cell or a name, fit to stand in a message.
pub(crate) fn shown(text: &str) -> String {
    text.chars().take(60).collect::<String>().escape_debug().to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_keep_four_digits() {
        let shown = [0.007882042, 1.0, -0.0, 7.5e-4, 123456.0, f64::NAN].map(Short);
        assert_eq!(join(shown, " "), "0.007882 1 0 7.5e-4 1.235e5 NaN");
    }
}
