//! What the name of an axis, an array or a column says that it is.

use super::axes::Axis;

/// What an axis stands for, by a file's own account.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Case,
    Time,
    /// Any direction in space.
    Space,
}

const TIMES: &str = "t tt ts nt time times ntime";
const XS: &str = "x xx xs xc xi xh xq xg xt xu nx position distance lon long longitude east";
const YS: &str = "y yy ys yc yh yq yg yt yu ny eta lat latitude north";
const ZS: &str = "z zz zc zl nz depth height altitude lev level";
const CASES: &str = "case cases run runs sample samples member members ensemble ens realization \
    realisation trajectory traj batch seed";
/// What may stand beside the t or the x in the name of a vector of them.
const AFFIXES: &str = "span vec vector list grid mesh space eval vals values points pts axis coord \
    coords array arr star out sim sol data all range centers centres nodes";

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|other| other == word)
}

/// The last part of a path among groups.
pub(super) fn leaf(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

impl Meaning {
    /// The meaning of a dimension's name, such as `ocean_time`, `x_u` or `member`.
    pub(super) fn of(name: &str) -> Option<Self> {
        let name = leaf(name).to_lowercase();
        // ECMWF's name for the members of an ensemble.
        if name == "number" {
            return Some(Self::Case);
        }
        // Fortran models add the letter of a grid, as in `x_T`, so the first word decides.
        name.split(|letter: char| !letter.is_alphabetic()).find_map(|word| {
            [(TIMES, Self::Time), (CASES, Self::Case)]
                .into_iter()
                .chain([XS, YS, ZS].map(|words| (words, Self::Space)))
                .find_map(|(words, meaning)| is_among(words, word).then_some(meaning))
        })
    }
}

/// The direction in space that the name of a dimension stands for.
pub(super) fn direction(name: &str) -> Option<Axis> {
    leaf(name).to_lowercase().split(|letter: char| !letter.is_alphabetic()).find_map(|word| {
        let mut all = [(XS, Axis::X), (YS, Axis::Y), (ZS, Axis::Z)].into_iter();
        all.find_map(|(words, axis)| is_among(words, word).then_some(axis))
    })
}

/// The coordinates that an array or a column can be named as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Letter {
    T,
    X,
    Y,
    Z,
}

impl Letter {
    /// The coordinate that an array is named as, if its name leaves no doubt.
    pub(super) fn of(name: &str) -> Option<Self> {
        let name = leaf(name).to_lowercase();
        match name.trim_end_matches("coordinate").trim_end_matches(['-', '_']) {
            "t" | "tt" | "ts" | "time" | "times" => Some(Self::T),
            "x" | "xx" | "xs" | "xc" => Some(Self::X),
            "y" | "yy" | "ys" | "yc" => Some(Self::Y),
            "z" | "zz" | "zc" => Some(Self::Z),
            _ => None,
        }
    }

    /// The coordinate that an array is named as, even by a name such as `tspan`, `x_grid` or `sim_time`.
    pub(super) fn loosely_of(name: &str) -> Option<Self> {
        let name = leaf(name).to_lowercase();
        let without = |affix| name.strip_suffix(affix).or(name.strip_prefix(affix));
        Self::of(&name).or((name == "position").then_some(Self::X)).or_else(|| {
            let mut rests = AFFIXES.split_whitespace().filter_map(without);
            rests.find_map(|rest| Self::of(rest.trim_matches(['_', '-'])))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_understood_by_their_words() {
        let meanings = ["ocean_time", "x_T", "west_east", "nt", "Member", "phony_dim_0", "tracer"];
        let [case, time, space] = [Meaning::Case, Meaning::Time, Meaning::Space].map(Some);
        assert_eq!(meanings.map(Meaning::of), [time, space, space, time, case, None, None]);
        let letters = ["tspan", "a/sim_time", "xGrid", "wall_time", "x_train", "out"];
        let [t, x] = [Letter::T, Letter::X].map(Some);
        assert_eq!(letters.map(Letter::loosely_of), [t, t, x, None, None, None]);
    }
}
