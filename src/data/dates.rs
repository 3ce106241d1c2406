//! The dates that times count from, in the calendars of the CF conventions (§4.4).

use crate::core::shown;

/// A moment of a calendar.
#[derive(Clone, Copy)]
pub(super) struct Date {
    /// The days in every year of a model's calendar. The real calendars have none, and share their count of days.
    year_length: Option<i64>,
    seconds: f64,
}

impl Date {
    /// Reads `2000-1-1`, `2000-01-01 12:00:00.5 UTC` or `2000-01-01T12:00+01:00`. An error completes the sentence "NAME is …".
    pub(super) fn parse(text: &str, calendar: Option<&str>) -> Result<Self, String> {
        let calendar = calendar.unwrap_or("standard").trim().to_lowercase();
        let unknown = || {
            format!(
                "counted from '{}', which is no date of the form 2000-01-31 12:00:00",
                shown(text)
            )
        };
        let (day @ [year, month, of_month], seconds) = fields(text).ok_or_else(unknown)?;
        // The year is counted from March, so that a leap day comes last.
        let (years, days) =
            (year - i64::from(month < 3), (153 * ((month + 9) % 12) + 2) / 5 + of_month);
        let julian = 365 * years + years.div_euclid(4) + days;
        let gregorian = julian - years.div_euclid(100) + years.div_euclid(400) + 2;
        let (year_length, days) = match &calendar[..] {
            "standard" | "gregorian" if day < [1582, 10, 15] => (None, julian),
            "standard" | "gregorian" | "proleptic_gregorian" => (None, gregorian),
            "julian" => (None, julian),
            "noleap" | "365_day" => (Some(365), 365 * years + days),
            "all_leap" | "366_day" => (Some(366), 366 * years + days),
            "360_day" => (Some(360), 360 * year + 30 * month + of_month),
            _ => return Err(format!("in the calendar '{}', which is not known", shown(&calendar))),
        };
        Ok(Self { year_length, seconds: 86400.0 * days as f64 + seconds })
    }

    /// The seconds from another date to this one.
    pub(super) fn since(self, other: Self) -> Result<f64, String> {
        if self.year_length == other.year_length {
            return Ok(self.seconds - other.seconds);
        }
        let [ours, theirs] = [self, other].map(|it| match it.year_length {
            Some(days) => format!("a calendar of {days} days a year"),
            None => "the real calendar".into(),
        });
        Err(format!("in {ours}, and cannot be matched with times in {theirs}; save both in one"))
    }
}

/// The year, the month and the day, and the seconds from that day's start in UTC.
fn fields(text: &str) -> Option<([i64; 3], f64)> {
    let text = text.trim_end_matches("UTC").trim_end_matches("GMT").trim_end_matches(['Z', ' ']);
    let (day, time) = text.split_once([' ', 'T']).unwrap_or((text, ""));
    let day = day
        .split('-')
        .map(|it| it.parse::<i32>().ok().map(i64::from))
        .collect::<Option<Vec<_>>>()?;
    let [year, month @ 1..=12, day @ 1..=31] = day[..] else { return None };
    let (clock, zone) =
        time.trim().split_at(time.trim().find(['+', '-', ' ']).unwrap_or(time.trim().len()));
    let seconds = |text: &str| {
        let parts = text.split_terminator(':').zip([3600.0, 60.0, 1.0]);
        parts.map(|(part, size)| Some(size * part.parse::<f64>().ok()?)).sum::<Option<f64>>()
    };
    let shift = match zone.trim_start_matches([' ', '+', '-']) {
        zone if zone.len() == 4 && !zone.contains(':') => {
            seconds(&format!("{}:{}", zone.get(..2)?, zone.get(2..)?))?
        }
        zone => seconds(zone)?,
    };
    let seconds = seconds(clock)? + if zone.contains('-') { shift } else { -shift };
    seconds.is_finite().then_some(([year, month, day], seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_calendar_has_its_own_days() {
        for (calendar, from, to, days) in [
            ("standard", "1970-01-01", "2000-03-01", 11017.0),
            ("standard", "1582-10-04", "1582-10-15", 1.0),
            ("proleptic_gregorian", "1582-10-04", "1582-10-15", 11.0),
            ("julian", "1900-02-28", "1900-03-01", 2.0),
            ("noleap", "2000-01-01", "2001-01-01", 365.0),
            ("all_leap", "2001-02-28", "2001-03-01", 2.0),
            ("360_day", "2000-01-01", "2000-03-01 12:00", 60.5),
        ] {
            let [from, to] = [from, to].map(|it| Date::parse(it, Some(calendar)).unwrap());
            assert_eq!(to.since(from), Ok(86400.0 * days), "{calendar}");
        }
    }
}
