//! One pass over a file that checks its values and sums up its spectrum.

use num_complex::Complex64;

use super::roughness::Roughness;
use crate::core::{Error, Fourier, Result, Short, max_norm};
use crate::data::Trajectories;

/// Sums over all pairs of consecutive frames, for one mode.
#[derive(Clone, Copy, Default)]
pub(crate) struct ModeSums {
    /// Σ |b_earlier|².
    pub earlier: f64,
    /// Σ |b_later|².
    pub later: f64,
    /// Σ b_later · conj(b_earlier).
    pub cross: Complex64,
}

impl ModeSums {
    /// Σ |b_later − g · b_earlier|², for the factor g of one frame.
    pub(super) fn misfit(&self, g: Complex64) -> f64 {
        self.later - 2.0 * (self.cross * g.conj()).re + g.norm_sqr() * self.earlier
    }
}

/// What a file's values look like.
#[derive(Default)]
pub(crate) struct Survey {
    lowest: f64,
    highest: f64,
    pub modes: Vec<ModeSums>,
    /// Whether any frame differs from point to point.
    pub varies: bool,
    pub(super) roughness: Roughness,
    /// The sums of the rises and of the falls of the variance from one frame to the next.
    variance_gained: f64,
    variance_lost: f64,
    /// The first case and frame at which an exactly constant frame follows a frame that varies.
    pub(super) first_blank: Option<[usize; 2]>,
}

impl Survey {
    pub(crate) fn extremes(&self) -> [f64; 2] {
        [self.lowest, self.highest]
    }

    /// The size that errors are measured by. A background, such as the pressure of still air, is no
    /// part of it.
    pub(crate) fn signal(&self) -> f64 {
        max_norm(self.extremes()).min(self.highest - self.lowest)
    }

    /// Whether the changes from frame to frame lie in long waves, as those of noise do not.
    pub(super) fn changes_smoothly(&self) -> bool {
        let from = |first: usize| {
            self.modes[first..].iter().map(|it| it.misfit(Complex64::ONE)).sum::<f64>()
        };
        from(3 * self.modes.len() / 4) < 0.005 * from(1)
    }

    /// Whether the long waves change much from frame to frame, in a way that no fixed factor for each wave explains.
    pub(super) fn frames_are_unrelated(&self) -> bool {
        let long = || {
            self.modes[1..].iter().take(self.modes.len().div_ceil(2)).filter(|it| it.earlier > 0.0)
        };
        let power: f64 = long().map(|it| it.later).sum();
        let change: f64 = long().map(|it| it.misfit(Complex64::ONE)).sum();
        let unforeseen: f64 = long().map(|it| it.misfit(it.cross / it.earlier)).sum();
        change > 0.3 * power && unforeseen > 0.3 * change
    }

    /// The share of a frame's range that lies within one cell, if that is a front too thin for the grid.
    pub(super) fn front(&self) -> Option<f64> {
        Some(self.roughness.steepest()).filter(|&share| share > 0.2)
    }

    pub(super) fn only_loses_variance(&self) -> bool {
        self.variance_gained < 0.1 * self.variance_lost
    }

    /// The mean's share of the squared changes. Every equation here keeps the mean.
    pub(super) fn change_of_mean(&self) -> f64 {
        let change = |sums: &ModeSums| sums.misfit(Complex64::ONE);
        // A large background leaves rounding in the difference of its sums.
        let of_mean = change(&self.modes[0]) - 1e-12 * self.modes[0].earlier;
        of_mean / self.modes.iter().map(change).sum::<f64>()
    }

    pub(super) fn of(trajectories: &Trajectories) -> Result<Self> {
        let points = trajectories.points();
        let mut fourier = Fourier::new(points);
        let modes = vec![ModeSums::default(); points / 2 + 1];
        let mut survey =
            Self { lowest: f64::INFINITY, highest: f64::NEG_INFINITY, modes, ..Self::default() };
        let mut imaginary = 0.0;
        trajectories.for_each_piece(trajectories.frames().min(2), |piece| {
            imaginary = piece.imaginary.max(imaginary);
            let (mut earlier, mut earlier_range) = (Vec::new(), 0.0);
            for (frame, place) in piece.values.chunks(points).zip(piece.first_frame..) {
                let lowest = frame.iter().copied().fold(f64::INFINITY, f64::min);
                let highest = frame.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                survey.varies |= highest - lowest > 1e-14 * highest.abs() + 1e-100;
                (survey.lowest, survey.highest) =
                    (survey.lowest.min(lowest), survey.highest.max(highest));
                survey.roughness.add(frame, highest - lowest);
                if highest == lowest && earlier_range > 0.01 * (survey.highest - survey.lowest) {
                    survey.first_blank.get_or_insert([piece.case, place]);
                }
                earlier_range = highest - lowest;
                let later = fourier.analyse(frame);
                for ((sums, earlier), later) in survey.modes.iter_mut().zip(&earlier).zip(&later) {
                    sums.earlier += Complex64::norm_sqr(earlier);
                    sums.later += later.norm_sqr();
                    sums.cross += later * earlier.conj();
                }
                let pairs = earlier.iter().zip(&later).skip(1);
                let gain: f64 = pairs.map(|(a, b)| b.norm_sqr() - a.norm_sqr()).sum();
                survey.variance_gained += gain.max(0.0);
                survey.variance_lost -= gain.min(0.0);
                earlier = later;
            }
            Ok(())
        })?;
        if imaginary > 1e-5 * survey.highest.max(-survey.lowest) {
            let reason = format!(
                "its values have imaginary parts of up to {}, and the equation is real; save the real part",
                Short(imaginary)
            );
            return Err(Error::file(trajectories.path(), reason));
        }
        Ok(survey)
    }
}
