//! Each family of schemes that a model is set beside, with the widths, bands and steps that are tried for it.

use nalgebra::{DMatrix, DVector};

use crate::core::{Result, Tally, dot, named_enum};
use crate::wave::band::WaveBand;
use crate::wave::scheme::{WaveScheme, cross};
use crate::wave::stability::uniform_limit;
use crate::wave::train::train_scheme;

named_enum! {
    /// Those that take longest to search come first.
    pub(super) enum Lineage for "scheme" {
        Learned = "learned",
        Taylor = "taylor",
        FittedLaxWendroff = "lax-wendroff-fit",
        Taylor8 = "taylor-8",
        LaxWendroff = "lax-wendroff",
        FittedTransformed = "transforms-fit",
        Transformed = "transforms",
    }
}

/// One member of a family, before it is known on which grid.
#[derive(Clone, Copy)]
pub(super) struct Design {
    pub lineage: Lineage,
    reaches: [usize; 2],
    /// The Courant number as a share of the weights' limit in uniform media, or for a learned scheme as C√d.
    step: f64,
    /// The highest frequency that the weights are fitted to, if they are fitted.
    highest: Option<f64>,
}

impl Lineage {
    pub(super) const ALL: [Self; 7] = [
        Self::Learned,
        Self::Taylor,
        Self::FittedLaxWendroff,
        Self::Taylor8,
        Self::LaxWendroff,
        Self::FittedTransformed,
        Self::Transformed,
    ];

    pub(super) fn has_transforms(self) -> bool {
        matches!(self, Self::Transformed | Self::FittedTransformed)
    }

    /// The likeliest to win come first, since each later one is tried only on grids where it would be cheaper.
    pub(super) fn designs(self) -> Vec<Design> {
        // One pass is held back by its error in time, so its best step is far below its limit.
        let around_a_third = |ratio: f64, count: i32| {
            (0..count)
                .map(|k| 0.35 * ratio.powi(if k % 2 == 0 { k / 2 } else { -k / 2 - 1 }))
                .collect()
        };
        let (wides, narrows, steps): (&[usize], &[usize], Vec<f64>) = match self {
            Self::Taylor8 => (&[4], &[0], around_a_third(0.95, 40)),
            Self::Taylor => (&[4, 6, 8, 3, 2], &[0], around_a_third(0.89, 18)),
            Self::LaxWendroff | Self::FittedLaxWendroff => {
                (&[6, 4, 8, 3], &[2, 3, 1], vec![0.995, 0.96, 0.93, 0.9, 0.86])
            }
            Self::Transformed | Self::FittedTransformed => (&[6, 4, 8, 3, 2], &[0], vec![0.995]),
            Self::Learned => (&[6, 4, 8, 3], &[2, 3], vec![1.37, 1.33, 1.29, 1.25, 1.2]),
        };
        let is_fitted = matches!(self, Self::FittedLaxWendroff | Self::FittedTransformed);
        let bands = if is_fitted { [2.3, 2.0, 2.6, 1.7].map(Some).into() } else { vec![None] };
        let mut designs = Vec::new();
        for reaches in
            wides.iter().flat_map(|&wide| narrows.iter().map(move |&narrow| [wide, narrow]))
        {
            for &highest in &bands {
                designs.extend(steps.iter().map(|&step| Design {
                    lineage: self,
                    reaches,
                    step,
                    highest,
                }));
            }
        }
        designs
    }
}

impl Design {
    /// A scheme with this design's work and step. It is the design's own, unless that has to be learned.
    pub(super) fn outline(self, dimensions: usize, band: WaveBand) -> WaveScheme {
        let mut scheme =
            WaveScheme::taylor(dimensions, self.step / (dimensions as f64).sqrt(), self.reaches);
        if let Some(highest) = self.highest {
            let [a, b] = self.reaches.map(|reach| fitted(dimensions, band, highest, reach));
            (scheme.a, scheme.b) = (a, b.iter().map(|it| it / 12.0).collect());
        }
        if self.lineage == Lineage::Learned {
            scheme
        } else {
            scheme.with_cfl(self.step * uniform_limit(&scheme))
        }
    }

    pub(super) fn scheme(self, dimensions: usize, band: WaveBand) -> Result<WaveScheme> {
        let outline = self.outline(dimensions, band);
        if self.lineage != Lineage::Learned {
            return Ok(outline);
        }
        Ok(train_scheme(&outline, band, &mut Tally::silent(usize::MAX))?.0)
    }
}

/// The Laplacian that has the least squared error of phase on a Ricker pulse, up to a frequency, with no error in time.
fn fitted(dimensions: usize, band: WaveBand, highest: f64, reach: usize) -> Vec<f64> {
    if reach == 0 {
        return Vec::new();
    }
    let modes = band.training_modes(dimensions, highest);
    let targets =
        DVector::from_iterator(modes.len(), modes.iter().map(|it| it.amplitude * it.frequency));
    let entry = |row: usize, column: usize| {
        targets[row] * cross(&modes[row].theta, column + 1)
            / dot(&modes[row].theta, &modes[row].theta)
    };
    let solved = DMatrix::from_fn(modes.len(), reach, entry).svd(true, true).solve(&targets, 1e-13);
    solved.expect("both factors were computed").data.into()
}
