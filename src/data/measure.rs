//! The units, the starting date and the calendar that a file states for its numbers, and conversions between them.

use super::dates::Date;
use super::units::{Unit, is_celsius};
use crate::core::shown;

/// What a source says that its numbers count. The default says nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Measure {
    pub units: Option<String>,
    /// The date that times count from.
    pub since: Option<String>,
    pub calendar: Option<String>,
}

impl Measure {
    /// The measure of a text such as `km` or `hours since 2000-01-01`.
    pub(crate) fn of(text: Option<&str>) -> Self {
        let text = text.unwrap_or_default().replace("deg C", "degC").replace('º', "°");
        let (units, since) = match text.to_ascii_lowercase().find(" since ") {
            Some(at) => (text[..at].trim(), Some(text[at + " since ".len()..].trim().into())),
            None => (text.trim(), None),
        };
        let blanks = ["", "1", "-", "none", "unknown", "dimensionless", "nondimensional", "a.u."];
        let is_blank = blanks.iter().any(|blank| units.eq_ignore_ascii_case(blank));
        Self { units: (!is_blank).then(|| units.into()), since, calendar: None }
    }

    /// The unit, if one is stated and understood.
    pub(crate) fn unit(&self) -> Option<Unit> {
        Unit::parse(self.units.as_ref()?)
    }

    /// This measure's date and calendar, with other units.
    pub(crate) fn in_units(&self, units: &str) -> Self {
        Self { units: Some(units.into()), ..self.clone() }
    }

    /// Puts values into another measure, as far as both state theirs. An error completes the sentence "NAME is …".
    pub(crate) fn convert(&self, values: &mut [f64], to: &Self) -> Result<(), String> {
        let (Some(ours), Some(theirs)) = (&self.units, &to.units) else { return Ok(()) };
        let units = || {
            let both = self.unit().zip(to.unit()).filter(|(a, b)| a.has_dimensions_of(*b));
            // Years of a calendar have no one length.
            let both = both.filter(|it| self.since.is_none() || it.0.size() < 1e7);
            both.ok_or_else(|| {
                format!(
                    "in '{}', which cannot be converted to '{}'; mend its units",
                    shown(ours),
                    shown(theirs)
                )
            })
        };
        let bare = |units: &str| units.replace(['(', ')'], "");
        let is_same = ours == theirs || (self.unit().is_none() && bare(ours) == bare(theirs));
        let factor = if is_same { 1.0 } else { units().map(|(a, b)| a.size() / b.size())? };
        let zero = |units: &str| if is_celsius(units) { 273.15 } else { 0.0 };
        let mut offset = zero(ours) - zero(theirs);
        if let (Some(start), Some(other)) = (&self.since, &to.since)
            && (start, &self.calendar) != (other, &to.calendar)
        {
            let start = Date::parse(start, self.calendar.as_deref())?;
            offset = start.since(Date::parse(other, to.calendar.as_deref())?)?;
        }
        if offset != 0.0 {
            offset /= units()?.1.size();
        }
        values.iter_mut().for_each(|value| *value = *value * factor + offset);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_temperatures_move_their_zero() {
        for (from, to, want) in [
            ("days since 2000-1-1 0:0:0", "hours since 1999-12-31T12:00:00Z", 60.0),
            ("ms since 2000-01-01 01:00 +01:00", "s since 2000-01-01", 0.002),
            ("deg C", "K", 275.15),
            ("mbar", "Pa", 200.0),
            ("degree_east", "degrees", 2.0),
            ("mol/m", "(mol)/(m)", 2.0),
        ] {
            let mut value = [2.0];
            Measure::of(Some(from)).convert(&mut value, &Measure::of(Some(to))).unwrap();
            assert!((value[0] - want).abs() < 1e-12, "{from}: {value:?}");
        }
    }
}
