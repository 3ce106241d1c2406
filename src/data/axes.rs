//! What an axis can stand for, and which order of axes fits an array.

use crate::core::named_enum;

named_enum! {
    /// What an axis of a file's array stands for.
    pub enum Axis for "axes" {
        /// Separate trajectories.
        Case = "case",
        /// The frames of one trajectory.
        Time = "t",
        /// The points of a frame.
        X = "x",
        /// The second axis in space, which only a flux has.
        Y = "y",
        /// The third axis in space, which only a flux has.
        Z = "z",
    }
}

/// The axes in space, in the order in which they are counted.
pub(crate) const SPACE: [Axis; 3] = [Axis::X, Axis::Y, Axis::Z];
pub(crate) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

impl Axis {
    pub(crate) fn is_space(self) -> bool {
        SPACE.contains(&self)
    }
}

/// What an array is read as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Trajectories on a line, as (case, t, x).
    Lines,
    /// First frames of trajectories.
    Starts,
    /// A field as (t, z, y, x). If its dimensions in space are known, an axis beyond those is time.
    Field(Option<usize>),
}

impl Purpose {
    pub(super) fn is_field(self) -> bool {
        matches!(self, Self::Field(_))
    }

    /// A coordinate may have one entry too many: the edges of cells, or PDEBench's times. A flow that has both end
    /// faces has one more than its coordinate.
    pub(super) fn fits(self, role: Axis, entries: usize, length: usize) -> bool {
        fits(entries, length) || (self.is_field() && role.is_space() && entries + 1 == length)
    }

    /// Why these cannot be an array's axes, if they cannot.
    pub(super) fn fault(self, roles: &[Axis]) -> Option<String> {
        let is_repeated = (0..roles.len()).any(|k| roles[..k].contains(&roles[k]));
        if self.is_field() {
            let is_sound = !is_repeated
                && !roles.contains(&Axis::Case)
                && roles.iter().any(|it| it.is_space());
            return (!is_sound)
                .then(|| "must name axes in space and perhaps t, each once, as in t,y,x".into());
        }
        match roles.iter().find(|role| SPACE[1..].contains(role)) {
            Some(other) => Some(format!(
                "names {other}, which only a flux has; a stencil takes lines as cases"
            )),
            None => (is_repeated || !roles.contains(&Axis::X))
                .then(|| "must name x, and no axis twice, as in x,t".into()),
        }
    }
}

pub(super) fn fits(entries: usize, length: usize) -> bool {
    entries == length || entries == length + 1
}

/// All orders of some axes. Those that keep the last axes as they are come first.
pub(super) fn orders(usual: &[Axis]) -> Vec<Vec<Axis>> {
    let ending_in = |last: usize| {
        let others = [&usual[..last], &usual[last + 1..]].concat();
        orders(&others).into_iter().map(move |order| [order, vec![usual[last]]].concat())
    };
    if usual.is_empty() {
        vec![Vec::new()]
    } else {
        (0..usual.len()).rev().flat_map(ending_in).collect()
    }
}
