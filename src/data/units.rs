//! The units that files give lengths, times and speeds.

/// How many metres or seconds a unit is, as in `km` or `hours since 2000-01-01`.
pub(super) fn in_base_units(units: &str) -> Option<f64> {
    let word = units.split(" since ").next()?.trim().to_lowercase().replace("meter", "metre");
    Some(match word.strip_suffix('s').filter(|stem| stem.len() > 1).unwrap_or(&word) {
        "m" | "metre" | "s" | "sec" | "second" => 1.0,
        "mm" | "millimetre" => 1e-3,
        "cm" | "centimetre" => 1e-2,
        "km" | "kilometre" => 1e3,
        "min" | "minute" => 60.0,
        "h" | "hr" | "hour" => 3600.0,
        "d" | "day" => 86400.0,
        _ => return None,
    })
}

/// How many metres a second a speed's unit is, as in `cm/s` or `m s-1`.
pub(super) fn in_metres_a_second(units: &str) -> Option<f64> {
    let units = units.trim();
    let (length, time) = (units.split_once('/').or(units.split_once(" per "))).or_else(|| {
        units.strip_suffix("-1")?.trim_end_matches(['^', '*']).split_once([' ', '.'])
    })?;
    Some(in_base_units(length)? / in_base_units(time)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speeds_are_read_as_conventions_spell_them() {
        let speeds = ["m/s", "m s-1", "m s**-1", "meter second-1", "meters per second", "m.s^-1"];
        assert_eq!(speeds.map(in_metres_a_second), [Some(1.0); 6]);
        assert_eq!(
            ["cm/s", "km day-1", "knots"].map(in_metres_a_second),
            [Some(0.01), Some(1e3 / 86400.0), None]
        );
        assert_eq!(
            ["Hours since 1900-01-01", "degrees_east"].map(in_base_units),
            [Some(3600.0), None]
        );
    }
}
