//! Why data does not suit an equation and a step, with the numbers and in words.

use std::fmt;
use std::fmt::Display;

use crate::core::text::{Exact, Short, join};

/// The one likeliest reason that a scheme cannot follow some data.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Diagnosis {
    /// A frame is blank, as if it had never been written.
    #[non_exhaustive]
    CutShort {
        /// The blank frame's case, from 0.
        case: usize,
        /// The blank frame's place in the file, from 0.
        frame: usize,
    },
    /// The data has a jump or a kink between its last point and its first.
    #[non_exhaustive]
    Walls,
    /// A frame says nothing of the next.
    #[non_exhaustive]
    UnrelatedRows {
        /// Whether a case does follow from the one before, as if the two axes were swapped.
        cases_follow: bool,
    },
    /// The cases look like the lines of a plane.
    #[non_exhaustive]
    SecondAxis,
    /// The data needs a term that the equation lacks.
    #[non_exhaustive]
    MissingTerm {
        /// The order of the missing derivative (the higher, if there are two), if a fit can tell. Decay and growth
        /// have the order 0.
        order: Option<usize>,
    },
    /// A fit to the data disputes some coefficients.
    #[non_exhaustive]
    OtherCoefficients {
        /// The name, the fitted value and the given value of each disputed coefficient.
        coefficients: Vec<(&'static str, f64, f64)>,
    },
    /// One step from frame to frame has more to do than a stencil can.
    #[non_exhaustive]
    FramesFarApart {
        /// |c| dt/h, if advection is what makes the step too long.
        cfl: Option<f64>,
        /// ν dt/h².
        diffusion: f64,
        /// The time between frames.
        frame_dt: f64,
        /// How many steps from frame to frame would be enough.
        substeps: u64,
    },
    /// With higher terms, the step is over three times what centred differences of that width can take.
    #[non_exhaustive]
    TooFewSubsteps {
        /// The steps that centred differences need from frame to frame.
        classical: u64,
        /// How many steps from frame to frame would be enough for a learned stencil.
        substeps: u64,
    },
    /// A front is about as thin as a cell. This is reported only if the fit turns out poor.
    #[non_exhaustive]
    UnresolvedFront {
        /// The largest share of a frame's range that lies between two neighbours.
        jump: f64,
    },
    /// Data with boundaries may belong to another problem. This is reported only if the fit turns out poor.
    #[non_exhaustive]
    OtherEnds,
}

impl Diagnosis {
    /// Whether the cause may do no harm, and so is reported only if the fit turns out poor.
    pub(super) fn can_wait(&self) -> bool {
        matches!(self, Self::UnresolvedFront { .. } | Self::OtherEnds)
    }
}

impl Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::CutShort { case, frame } => write!(
                f,
                "frame {frame} of case {case} (counting from 0) is suddenly constant, as if the run \
                was cut short and the rest never written; leave that out with `frames` or `cases`"
            ),
            Self::Walls => f.write_str(
                "the data does not look periodic: it jumps or bends between its last point and its \
                first, as at walls or other boundaries, which a model with `left` and `right` serves; \
                if it is periodic, check `axes` and `repeated_end`, and remove ghost cells",
            ),
            Self::UnrelatedRows { cases_follow: true } => f.write_str(
                "consecutive frames are unrelated, and consecutive cases are not, so those two axes \
                seem swapped; give `axes`, as in `axes = t,case,x`",
            ),
            Self::UnrelatedRows { .. } => f.write_str(
                "consecutive frames are unrelated, so the rows look like separate samples and not a \
                trajectory; a stencil is learned from frames that are close in time",
            ),
            Self::TooFewSubsteps { classical, substeps } => write!(
                f,
                "centred differences of this width need {classical} steps a frame, and with under a third of \
                that a learned stencil's error climbs fast; try `substeps = {substeps}` or more, or fewer points"
            ),
            Self::OtherEnds => f.write_str(
                "check the coefficients, the `length` and the ends, and give a Neumann end's slope as \
                `left_data` or `right_data`; else try more points or `substeps`",
            ),
            Self::SecondAxis => f.write_str(
                "the data seems to have a second space dimension, since its cases lie side by side \
                as the lines of a plane do; a stencil is learned on one line, and cannot see the rest",
            ),
            Self::MissingTerm { order: Some(0) } => f.write_str(
                "the data decays or grows at a rate of its own, so a term seems missing: a reaction \
                r (u − u₀), which no stencil here has; subtract any level u₀, and divide each frame by exp(r t)",
            ),
            Self::MissingTerm { order: Some(order) } => write!(
                f,
                "the data seems to need a {} derivative, which the equation lacks; `fit` finds its `{}`",
                if order == 3 { "third" } else { "fourth" },
                if order == 3 { "dispersivity" } else { "hyperdiffusivity" }
            ),
            Self::MissingTerm { .. } => f.write_str(
                "no choice of coefficients explains how this data changes, so a term seems missing, \
                such as a source, a varying speed or a nonlinear term (`nonlinearity`); waves that go both \
                ways must first be split into their characteristics",
            ),
            Self::OtherCoefficients { ref coefficients } => {
                let each = coefficients.iter().map(|&(name, fitted, given)| {
                    format!("`{name} = {}` (not {})", Short(fitted), Short(given))
                });
                write!(
                    f,
                    "a least-squares fit to the data gives {}; check them, `period` and `frame_dt`",
                    join(each, " and ")
                )
            }
            Self::FramesFarApart { cfl, diffusion, frame_dt, substeps } => {
                let cause = match cfl {
                    Some(cells) => format!("waves cross {} cells in a step", Short(cells)),
                    None => format!("ν dt/h² is {}", Short(diffusion)),
                };
                write!(
                    f,
                    "{cause}, which is a lot for one stencil; try `frame_dt = {}` \
                    `substeps = {substeps}` in place of any other step",
                    Exact(frame_dt)
                )
            }
            Self::UnresolvedFront { jump } => write!(
                f,
                "the grid does not resolve a front, which has {:.0}% of the data's range within one \
                cell, and no fixed stencil follows that; use more points",
                100.0 * jump
            ),
        }
    }
}
