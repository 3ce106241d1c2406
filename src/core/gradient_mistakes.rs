//! Why a gradient is wrong. A mistake is named only if making it reproduces the numbers.

use super::gradient_check::GradientCheck;
use super::numeric::{add_scaled, difference, dot, norm};
use super::text::{last_place, named_enum, rounded};

named_enum! {
    /// A usual mistake in a hand-written gradient.
    pub enum GradientMistake for "mistake" {
        /// The loss lacks its factor ½.
        Twice = "twice",
        /// The loss is a mean, and not a sum.
        Mean = "mean",
        /// The whole gradient has the wrong sign.
        Negated = "negated",
        /// The gradient by w1 has the wrong sign.
        SignOfW1 = "sign_of_w1",
        /// The gradient by w2 is divided by h, and not by h².
        PowerOfH = "h_for_h2",
        /// The gradient lacks the factor dt.
        NoDt = "no_dt",
        /// Each stencil's gradient runs from m to −m.
        Reversed = "reversed_offsets",
        /// The blocks come in the opposite order, such as w2 before w1.
        Swapped = "swapped",
        /// A matrix is given column by column.
        Transposed = "transposed",
        /// The stencil is applied as a convolution, and not as a correlation.
        Convolution = "convolution",
        /// The adjoint step applies the stencil, and not its transpose.
        NoTranspose = "no_transpose",
        /// The adjoint does not flow back through the older rates of a multistep method.
        NoHistory = "no_history",
        /// The backward loop leaves out the first step.
        OffByOne = "off_by_one",
        /// A step's adjoint is paired with the frame after the one that the step read.
        NextFrame = "next_frame",
        /// Nothing flows back from one step to the step before.
        Detached = "detached",
        /// The adjoint flows back through u, but not through Du.
        DetachedRate = "detached_rate",
        /// The adjoint is paired with the true frames, and not with the predicted ones.
        TrueFrames = "true_frames",
        /// Each step starts from the true frames.
        TeacherForcing = "teacher_forcing",
        /// Only the last frame counts in the loss.
        LastFrameOnly = "last_frame_only",
        /// The multistep coefficients are applied oldest first.
        AlphaReversed = "alpha_swapped",
        /// The gradient was cast to single precision.
        SinglePrecision = "float32",
        /// The gradient was printed with too few digits.
        Rounded = "rounded",
    }
}

impl GradientMistake {
    /// What is wrong, and what to change.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::Twice => {
                "yours is 2 times ours; make the loss half the sum of the squared errors"
            }
            Self::Mean => {
                "your loss is a mean; make it half the sum over all windows, frames and points"
            }
            Self::Negated => {
                "yours has the wrong sign; take the residual as the prediction less the truth"
            }
            Self::SignOfW1 => {
                "your gradient by w1 has the wrong sign; multiply by −c/h, not by c/h"
            }
            Self::PowerOfH => "your gradient by w2 is h times ours; multiply by ν/h², not by ν/h",
            Self::NoDt => {
                "yours lacks the factor dt; multiply each step's part of the gradient by dt"
            }
            Self::Reversed => {
                "your offsets are reversed; pair the weight at offset j with u[k + j], for j from −m to m"
            }
            Self::Swapped => "your blocks are swapped; give them in the order of the entries below",
            Self::Transposed => "yours runs down the columns; give each matrix row by row",
            Self::Convolution => {
                "you apply the stencil as a convolution; use w[j] · u[k + j], or reverse w before convolving"
            }
            Self::NoTranspose => {
                "your adjoint step applies the stencil itself; apply its transpose, which is the stencil reversed"
            }
            Self::NoHistory => {
                "your adjoint skips the older rates; pass it back to each earlier frame that a step reads, times that frame's α"
            }
            Self::OffByOne => {
                "your backward loop stops one step early; include the first predicted frame's step"
            }
            Self::NextFrame => {
                "you pair each step's adjoint with the frame that the step made; use the frame that it read"
            }
            Self::Detached => {
                "nothing flows from one step back to the one before; remove the detach or stop_gradient between steps, or add the later adjoint to the earlier"
            }
            Self::DetachedRate => {
                "your adjoint flows back through u but not through Du; add dt times the transposed stencil applied to the later adjoint"
            }
            Self::TrueFrames => {
                "you pair the adjoint with the true frames; use the predicted frames that each step read"
            }
            Self::TeacherForcing => {
                "each of your steps starts from the true frames; go on from your own prediction"
            }
            Self::LastFrameOnly => {
                "your loss counts only the last frame; add the error of every predicted frame"
            }
            Self::AlphaReversed => "your α is reversed; α[0] weighs the newest rate",
            Self::SinglePrecision => {
                "yours is ours in single precision (float32); compute and store it in float64"
            }
            Self::Rounded => "yours is ours with fewer digits; print 17",
        }
    }
}

/// How one block of a wrong gradient, such as its entries of w1, compares with ours.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct GradientBlock {
    /// The name that its entries share.
    pub name: String,
    /// Whether the block agrees to within rounding.
    pub passed: bool,
    /// The multiple of ours that a wrong block is, if it is one.
    pub factor: Option<f64>,
}

/// A mistake, and the gradient that it gives.
pub(crate) type Mistaken = (GradientMistake, Vec<f64>);

/// The share by which a mistaken gradient may miss, beside rounding. It allows for a cast or for short text.
const LEEWAY: f64 = 1e-5;

impl GradientCheck {
    /// The mistakes that reproduce a wrong gradient, among the `known` ones and those that any loss has. There are
    /// several where this case cannot tell them apart.
    pub(crate) fn mistakes_in(
        &self,
        theirs: &[f64],
        mut known: Vec<Mistaken>,
    ) -> Vec<GradientMistake> {
        let ours = &self.autograd;
        known.extend([
            self.scaled(GradientMistake::Twice, 2.0),
            self.scaled(GradientMistake::Negated, -1.0),
        ]);
        let fits = known.iter().filter_map(|(mistake, made)| {
            let (effect, gap) = (norm(&difference(made, ours)), norm(&difference(made, theirs)));
            let rounding = self.allowed * norm(made) / norm(ours);
            (effect > self.allowed && gap <= rounding + LEEWAY * effect.min(norm(made)))
                .then_some((*mistake, gap, rounding))
        });
        let fits: Vec<_> = fits.collect();
        let nearest = fits.iter().map(|it| it.1).fold(f64::INFINITY, f64::min);
        let ties = fits.iter().filter(|&&(_, gap, rounding)| gap <= rounding.max(10.0 * nearest));
        let mut mistakes: Vec<_> = ties.map(|it| it.0).chain(self.lost_digits(theirs)).collect();
        mistakes.dedup();
        mistakes
    }

    pub(crate) fn scaled(&self, mistake: GradientMistake, factor: f64) -> Mistaken {
        (mistake, self.autograd.iter().map(|slope| factor * slope).collect())
    }

    /// The mistakes in the order of a gradient by matrices of these shapes.
    pub(crate) fn misordered(&self, shapes: &[[usize; 2]]) -> Vec<Mistaken> {
        let mut rest = &self.autograd[..];
        let matrices: Vec<_> = shapes
            .iter()
            .filter_map(|[rows, columns]| Some((rest.split_off(..rows * columns)?, *columns)))
            .collect();
        let transposed = matrices.iter().flat_map(|&(matrix, columns)| {
            (0..columns).flat_map(move |k| matrix[k..].iter().step_by(columns))
        });
        vec![
            (GradientMistake::Transposed, transposed.copied().collect()),
            (
                GradientMistake::Swapped,
                matrices.iter().rev().flat_map(|it| it.0).copied().collect(),
            ),
        ]
    }

    /// The cast or the printing that turns our gradient into the caller's, if either does.
    fn lost_digits(&self, theirs: &[f64]) -> Option<GradientMistake> {
        let is_within = |unit: &dyn Fn(f64) -> f64| {
            theirs
                .iter()
                .zip(&self.autograd)
                .all(|(&theirs, &ours)| (theirs - ours).abs() <= unit(ours.abs()) + self.allowed)
        };
        let has_digits = |digits: usize| {
            let half_unit = |size: f64| 0.5 * last_place(size, digits);
            theirs.iter().all(|&it| rounded(it, digits) == it) && is_within(&half_unit)
        };
        let has_decimals = |places: usize| {
            theirs.iter().all(|&it| format!("{it:.places$}").parse() == Ok(it))
                && is_within(&|_| 0.5 * 0.1f64.powi(places as i32))
        };
        if norm(theirs) == 0.0 {
            None
        } else if (2..=13).any(has_digits)
            || (1..=20).any(|places| {
                has_decimals(places) && theirs.iter().all(|&it| rounded(it, 13) == it)
            })
        {
            Some(GradientMistake::Rounded)
        } else {
            (is_single_precision(theirs) && is_within(&|size| f64::from(f32::EPSILON) * size))
                .then_some(GradientMistake::SinglePrecision)
        }
    }

    /// Compares the blocks of entries that share a name before their `[`.
    pub(crate) fn blocks(&self, theirs: &[f64], entries: &[String]) -> Vec<GradientBlock> {
        let names: Vec<_> = entries[..theirs.len()]
            .iter()
            .map(|entry| entry.split('[').next().unwrap_or_default())
            .collect();
        let mut first = 0;
        let block = |names: &[&str]| {
            let [theirs, ours] = [theirs, &self.autograd].map(|all| &all[first..][..names.len()]);
            first += names.len();
            let (passed, factor) = (
                norm(&difference(theirs, ours)) <= self.allowed,
                dot(theirs, ours) / dot(ours, ours),
            );
            let allowed = factor.abs() * self.allowed
                + LEEWAY * norm(theirs).min(norm(&difference(theirs, ours)));
            let is_multiple = !passed
                && norm(ours) > self.allowed
                && norm(&add_scaled(theirs, -factor, ours)) <= allowed;
            GradientBlock { name: names[0].into(), passed, factor: is_multiple.then_some(factor) }
        };
        names.chunk_by(|a, b| a == b).map(block).collect()
    }
}

/// Whether all values are `f32` numbers, or such numbers as they are printed.
pub(crate) fn is_single_precision(values: &[f64]) -> bool {
    values.iter().all(|&value| {
        let single = value as f32;
        f64::from(single) == value
            || single.to_string().parse() == Ok(value)
            || rounded(single.into(), 9) == value
    })
}
