//! Units as UDUNITS spells them: products, quotients and powers of names with prefixes.

const LENGTH: usize = 0;
const TIME: usize = 1;
const MASS: usize = 2;
const TEMPERATURE: usize = 3;
const ANGLE: usize = 4;
const DIMENSIONS: usize = 5;

/// The spellings of each unit, its dimension, and its size in metres, seconds, kilograms or kelvins.
const UNITS: [(&str, usize, f64); 16] = [
    ("m metre meter", LENGTH, 1.0),
    ("in inch inches", LENGTH, 0.0254),
    ("ft foot feet", LENGTH, 0.3048),
    ("yd yard", LENGTH, 0.9144),
    ("mi mile", LENGTH, 1609.344),
    ("nmi nmile nautical_mile", LENGTH, 1852.0),
    ("s sec second", TIME, 1.0),
    ("min minute", TIME, 60.0),
    ("h hr hour", TIME, 3600.0),
    ("d day", TIME, 86400.0),
    ("week", TIME, 604800.0),
    ("yr year", TIME, 31556925.9747),
    ("g gram", MASS, 1e-3),
    ("K kelvin", TEMPERATURE, 1.0),
    (CELSIUS, TEMPERATURE, 1.0),
    (
        "deg degree degree_east degrees_east degree_E degrees_E degree_north degrees_north degree_N degrees_N",
        ANGLE,
        1.0,
    ),
];
const CELSIUS: &str = "degC deg_C °C ℃ celsius degree_celsius degrees_celsius degree_C degrees_C";
const DERIVED: [(&str, &str); 7] = [
    ("kt kts kn knot", "nmi/h"),
    ("mph", "mi/h"),
    ("kph", "km/h"),
    ("L l litre liter", "dm3"),
    ("% percent", "0.01"),
    ("Pa pascal", "kg/m/s2"),
    ("bar", "100 kPa"),
];
const PREFIXES: [(&str, f64); 10] = [
    ("", 1.0),
    ("p pico", 1e-12),
    ("n nano", 1e-9),
    ("u µ μ micro", 1e-6),
    ("m milli", 1e-3),
    ("c centi", 1e-2),
    ("d deci", 1e-1),
    ("h hecto", 1e2),
    ("k K kilo", 1e3),
    ("M mega", 1e6),
];

/// A unit, as a product of powers of the dimensions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    powers: [i32; DIMENSIONS],
    /// What each dimension gives to the unit's size. A bare number counts as a length's.
    factors: [f64; DIMENSIONS],
}

impl Unit {
    pub(super) fn has_dimensions_of(self, other: Self) -> bool {
        self.powers == other.powers
    }

    const ONE: Self = Self { powers: [0; DIMENSIONS], factors: [1.0; DIMENSIONS] };

    /// The unit of a text such as `km`, `m s**-1`, `cm/s`, `knots` or `meter2 second-1`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        // A table may have a million headings, each with a bare unit such as `m`.
        if let Some(unit) = Self::plain(text) {
            return Some(unit);
        }
        // Fortran programs write M/S, which is no mega-something.
        let is_shouted = text.len() > 1 && !text.contains(char::is_lowercase);
        let text = if is_shouted { text.to_lowercase() } else { text.into() };
        let plain = |letter| match letter {
            '⁻' | '−' => '-',
            '¹' => '1',
            '²' => '2',
            '³' => '3',
            '·' | '⋅' => ' ',
            other => other,
        };
        let text: String = text.chars().filter(|&it| !"[]{}".contains(it)).map(plain).collect();
        // Nothing here is a frequency, so `ms-1` is a speed.
        let respelled = [
            ("**", "^"),
            (" per ", "/"),
            ("_per_", "/"),
            ("m_s", "m/s"),
            ("ms-1", "m/s"),
            ("ms^-1", "m/s"),
        ];
        let text = respelled.iter().fold(text, |text, (from, to)| text.replace(from, to));
        let mut rest = Some(text.trim()).filter(|text| text.len() < 200)?;
        Self::product(&mut rest).filter(|unit| rest.is_empty() && unit.size().is_normal())
    }

    /// Reads factors up to the end or a closing bracket.
    fn product(rest: &mut &str) -> Option<Self> {
        let (mut product, mut sign) = (Self::ONE, 1);
        loop {
            let factor = Self::factor(rest)?;
            let power = take(rest, |it| it.is_ascii_digit() || "^+-".contains(it));
            let power: i8 =
                if power.is_empty() { 1 } else { power.trim_start_matches('^').parse().ok()? };
            for k in 0..DIMENSIONS {
                let power = sign * i32::from(power);
                product.powers[k] =
                    product.powers[k].checked_add(factor.powers[k].checked_mul(power)?)?;
                product.factors[k] *= factor.factors[k].powi(power);
            }
            sign = if take(rest, |it| " .*/".contains(it)).contains('/') { -1 } else { 1 };
            if rest.is_empty() || rest.starts_with(')') {
                return (sign == 1).then_some(product);
            }
        }
    }

    fn factor(rest: &mut &str) -> Option<Self> {
        if let Some(inner) = rest.strip_prefix('(') {
            *rest = inner;
            let unit = Self::product(rest)?;
            *rest = rest.strip_prefix(')')?;
            return Some(unit);
        }
        if rest.starts_with(|it: char| it.is_ascii_digit()) {
            let number = take(rest, |it| it.is_ascii_digit() || ".e-+".contains(it));
            return Some(Self { factors: [number.parse().ok()?, 1.0, 1.0, 1.0, 1.0], ..Self::ONE });
        }
        let word = take(rest, |it| it.is_alphabetic() || "_%°℃".contains(it));
        let mut prefixes =
            PREFIXES.iter().flat_map(|&(all, size)| all.split(' ').map(move |it| (it, size)));
        prefixes.find_map(|(prefix, size)| {
            let (head, name) = word.split_at_checked(prefix.len())?;
            let is_prefix =
                head == prefix || (prefix.len() > 2 && head.eq_ignore_ascii_case(prefix));
            let mut unit = is_prefix.then_some(name).and_then(Self::named)?;
            unit.factors[unit.powers.iter().position(|&it| it != 0).unwrap_or(LENGTH)] *= size;
            Some(unit)
        })
    }

    fn named(word: &str) -> Option<Self> {
        Self::plain(word).or_else(|| Self::parse(DERIVED.iter().find(|it| spells(it.0, word))?.1))
    }

    /// A unit of one dimension, without a prefix.
    fn plain(word: &str) -> Option<Self> {
        let (&(_, dimension, size), mut unit) =
            (UNITS.iter().find(|it| spells(it.0, word))?, Self::ONE);
        (unit.powers[dimension], unit.factors[dimension]) = (1, size);
        Some(unit)
    }

    /// The unit in metres, seconds, kilograms and kelvins.
    pub(crate) fn size(self) -> f64 {
        self.factors.iter().product()
    }

    /// Whether the unit is a length and a time to these powers, and nothing else.
    pub(crate) fn is(self, length: i32, time: i32) -> bool {
        self.powers == [length, time, 0, 0, 0]
    }

    pub(crate) fn is_angle(self) -> bool {
        self.powers == [0, 0, 0, 0, 1]
    }

    /// Whether the unit's lengths are in metres, and whether its times are in seconds.
    pub(crate) fn is_base(self) -> [bool; 2] {
        [LENGTH, TIME].map(|dimension| self.factors[dimension] == 1.0)
    }
}

/// Whether a word is among these spellings. A symbol has one case and no plural; a longer name has any.
pub(super) fn is_celsius(units: &str) -> bool {
    spells(CELSIUS, units)
}

fn spells(spellings: &str, word: &str) -> bool {
    let forms = [word, word.strip_suffix('s').unwrap_or(word)];
    let is_name = |it: &str| {
        (it.len() > 2 || it == "hr") && forms.iter().any(|form| form.eq_ignore_ascii_case(it))
    };
    spellings.split(' ').any(|it| it == word || is_name(it))
}

fn take<'a>(rest: &mut &'a str, belongs: impl Fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|it| !belongs(it)).unwrap_or(rest.len()));
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speeds_are_understood_however_they_are_spelled() {
        let metres = [
            "m/s",
            "m s-1",
            "m s**-1",
            "m.s^-1",
            "meter second-1",
            "Metres per second",
            "M/S",
            "m·s⁻¹",
            "ms-1",
            "m s^{-1}",
            "[m/s]",
        ];
        let others = [
            ("cm/sec", 0.01),
            ("knots", 1852.0 / 3600.0),
            ("km/day", 1e3 / 86400.0),
            ("0.01 m/s", 0.01),
            ("(m2/ms)/km", 1.0),
            ("ft/min", 0.00508),
        ];
        for (text, size) in metres.map(|it| (it, 1.0)).into_iter().chain(others) {
            let unit = Unit::parse(text).expect(text);
            assert!(unit.is(1, -1) && (unit.size() / size - 1.0).abs() < 1e-14, "{text}");
        }

        for text in ["", "m/", "furlongs", "px/frame", "m^", "(m", "0 m", "m^999"] {
            assert_eq!(Unit::parse(text), None, "{text}");
        }
    }
}
