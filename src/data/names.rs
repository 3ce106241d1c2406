//! What the name of an axis, an array or a column says that it is.

use super::axes::Axis;

const TIMES: &str = "t tt ts nt time times ntime";
const XS: &str = "x xx xs xc xi xh xq xg xt xu nx position distance lon long lng longitude east easting eastward westward";
const YS: &str = "y yy ys yc yh yq yg yt yu ny eta lat latitude north northing northward southward";
const ZS: &str =
    "z zz zc zl nz depth deptht depthu depthv depthw height altitude lev level upward downward";
const CASES: &str = "case cases run runs sample samples member members ensemble ens realization \
    realisation trajectory traj batch seed";
/// What may stand beside the t or the x in the name of a vector of them.
const AFFIXES: &str = "span vec vector list grid mesh space eval vals values points pts axis coord \
    coords array arr star in input out output sim sol data all range centers centres nodes";

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|other| other == word)
}

/// The last part of a path among groups.
pub(crate) fn leaf(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

/// Whether a coordinate is named as a longitude or a latitude.
pub(super) fn names_degrees(name: &str) -> bool {
    is_among("lon long lng longitude lat latitude", &leaf(name).to_lowercase())
}

impl Axis {
    /// The axis that a dimension's name stands for, such as `ocean_time`, `x_u` or `member`.
    pub(super) fn of_dimension(name: &str) -> Option<Self> {
        let name = leaf(name).to_lowercase();
        // ECMWF's name for the members of an ensemble.
        if name == "number" {
            return Some(Self::Case);
        }
        // Fortran models add the letter of a grid, as in `x_T`, so the first word decides.
        name.split(|letter: char| !letter.is_alphabetic()).find_map(|word| {
            [(TIMES, Self::Time), (CASES, Self::Case), (XS, Self::X), (YS, Self::Y), (ZS, Self::Z)]
                .into_iter()
                .find_map(|(words, axis)| is_among(words, word).then_some(axis))
        })
    }

    /// Whether a coordinate's name is that of a time.
    pub(crate) fn names_time(name: &str) -> bool {
        [Self::of_dimension(name), Self::loosely_of(name)].contains(&Some(Self::Time))
    }

    /// The coordinate that an array is named as, if its name leaves no doubt.
    pub(super) fn of_array(name: &str) -> Option<Self> {
        let name = leaf(name).to_lowercase();
        match name.trim_end_matches("coordinate").trim_end_matches(['-', '_']) {
            "t" | "tt" | "ts" | "time" | "times" => Some(Self::Time),
            "x" | "xx" | "xs" | "xc" => Some(Self::X),
            "y" | "yy" | "ys" | "yc" => Some(Self::Y),
            "z" | "zz" | "zc" => Some(Self::Z),
            _ => None,
        }
    }

    /// The coordinate that an array is named as, even by a name such as `tspan`, `x_input` or `sim_time`.
    pub(super) fn loosely_of(name: &str) -> Option<Self> {
        let name = leaf(name).to_lowercase();
        let without = |affix| name.strip_suffix(affix).or(name.strip_prefix(affix));
        Self::of_array(&name).or((name == "position").then_some(Self::X)).or_else(|| {
            let mut rests = AFFIXES.split_whitespace().filter_map(without);
            rests.find_map(|rest| Self::of_array(rest.trim_matches(['_', '-'])))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_understood_by_their_words() {
        let [case, t, x] = [Axis::Case, Axis::Time, Axis::X].map(Some);
        let dimensions =
            ["ocean_time", "x_T", "west_east", "nt", "Member", "phony_dim_0", "tracer"];
        assert_eq!(dimensions.map(Axis::of_dimension), [t, x, x, t, case, None, None]);
        let arrays = ["tspan", "a/sim_time", "xGrid", "wall_time", "x_train", "out"];
        assert_eq!(arrays.map(Axis::loosely_of), [t, t, x, None, None, None]);
    }
}
