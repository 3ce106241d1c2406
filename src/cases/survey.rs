//! One pass over a file that checks its values and sums up its spectrum.

use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::files::{Piece, Trajectories};
use crate::numeric::max_norm;
use crate::problem::Fourier;
use crate::text::Short;

/// Squares of anything larger, summed over a file, could overflow.
const LARGEST: f64 = 1e100;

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
    /// Whether the last point and the first differ far more than any other neighbours.
    pub jumps_at_the_ends: bool,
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

    pub(super) fn of(trajectories: &Trajectories) -> Result<Self> {
        let points = trajectories.points();
        let mut fourier = Fourier::new(points);
        let modes = vec![ModeSums::default(); points / 2 + 1];
        let mut survey =
            Self { lowest: f64::INFINITY, highest: f64::NEG_INFINITY, modes, ..Self::default() };
        let (mut jumps, mut imaginary) = (vec![0.0; points], 0.0);
        trajectories.for_each_piece(trajectories.frames().min(2), |piece| {
            check_values(trajectories, &piece)?;
            imaginary = piece.imaginary.max(imaginary);
            let mut earlier = Vec::new();
            for frame in piece.values.chunks(points) {
                let lowest = frame.iter().copied().fold(f64::INFINITY, f64::min);
                let highest = frame.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                survey.varies |= highest - lowest > 1e-14 * highest.abs() + 1.0 / LARGEST;
                (survey.lowest, survey.highest) =
                    (survey.lowest.min(lowest), survey.highest.max(highest));
                for (jump, (a, b)) in
                    jumps.iter_mut().zip(frame[points - 1..].iter().chain(frame).zip(frame))
                {
                    *jump += (a - b) * (a - b);
                }
                let later = fourier.analyse(frame);
                for ((sums, earlier), later) in survey.modes.iter_mut().zip(&earlier).zip(&later) {
                    sums.earlier += Complex64::norm_sqr(earlier);
                    sums.later += later.norm_sqr();
                    sums.cross += later * earlier.conj();
                }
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
        survey.jumps_at_the_ends = jumps[1..].iter().all(|inner| jumps[0] > 9.0 * inner);
        Ok(survey)
    }
}

fn check_values(trajectories: &Trajectories, piece: &Piece) -> Result<()> {
    let Some(at) = piece.values.iter().position(|value| value.is_nan() || value.abs() > LARGEST)
    else {
        return Ok(());
    };
    let (frame, point) = (
        piece.first_frame + at / trajectories.points(),
        at % trajectories.points() * trajectories.coarsening(),
    );
    let reason = format!(
        "it holds {} at case {}, frame {frame}, point {point} (counting from 0); values must be finite and below 1e100, so mend it, or leave it out with `frames` or `cases`",
        Short(piece.values[at]),
        piece.case
    );
    Err(Error::file(trajectories.path(), reason))
}
