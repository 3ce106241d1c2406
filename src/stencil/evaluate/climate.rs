//! What a long run looks like, where its single frames no longer follow the truth.

use crate::core::{Fourier, inner_product, max_norm};
use crate::stencil::problem::Grid;

/// The bounds and the spectrum of many frames.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Climate {
    /// The largest |u|.
    pub max_size: f64,
    /// The root mean square of u.
    pub rms: f64,
    /// The largest change of Σu² within a case, as a share of that sum in the case's first frame.
    pub energy_drift: f64,
    /// Each mode's mean share of u², from the mode 0.
    pub spectrum: Vec<f64>,
}

impl Climate {
    /// Gives a climate of mean 0 the mean of `other`. A mean only moves the frame of reference.
    pub(crate) fn with_mean_of(mut self, other: &Self) -> Self {
        let square = Some(other.spectrum[0]).filter(|square| square.is_finite()).unwrap_or(0.0);
        (self.max_size, self.rms, self.spectrum[0]) =
            (self.max_size + square.sqrt(), self.rms.hypot(square.sqrt()), square);
        self
    }

    /// Σ|E − E_true| / ΣE_true, without the mean.
    pub(crate) fn spectrum_error(&self, truth: &Self) -> f64 {
        let gaps = self
            .spectrum
            .iter()
            .zip(&truth.spectrum)
            .skip(1)
            .map(|(own, truth)| (own - truth).abs());
        gaps.sum::<f64>() / truth.spectrum[1..].iter().sum::<f64>()
    }
}

pub(crate) struct ClimateTracker {
    grid: Grid,
    fourier: Fourier,
    /// The climate so far, with sums in place of the means.
    sums: Climate,
    first_energy: f64,
    frames: usize,
    spectra: usize,
}

impl ClimateTracker {
    pub(crate) fn new(grid: &Grid) -> Self {
        let sums = Climate {
            max_size: 0.0,
            rms: 0.0,
            energy_drift: 0.0,
            spectrum: vec![0.0; grid.modes()],
        };
        Self {
            grid: *grid,
            fourier: Fourier::new(grid.points()),
            sums,
            first_energy: 0.0,
            frames: 0,
            spectra: 0,
        }
    }

    /// Adds a frame. A transform costs more than a step, so the spectrum takes only every eighth frame.
    pub(crate) fn add(&mut self, frame: &[f64], starts_a_case: bool) {
        let (energy, sums) = (inner_product(frame, frame), &mut self.sums);
        if starts_a_case {
            self.first_energy = energy;
        }
        sums.max_size = sums.max_size.max(max_norm(frame.iter().copied()));
        sums.energy_drift = max_norm([sums.energy_drift, energy / self.first_energy - 1.0]);
        sums.rms += energy;
        if !energy.is_finite() {
            sums.rms = f64::INFINITY;
            sums.spectrum.fill(f64::INFINITY);
        } else if self.frames.is_multiple_of(8) {
            for (mode, (sum, b)) in
                sums.spectrum.iter_mut().zip(self.fourier.analyse(frame)).enumerate()
            {
                *sum += b.norm_sqr() * self.grid.parseval_weight(mode);
            }
            self.spectra += 1;
        }
        self.frames += 1;
    }

    pub(crate) fn finish(self) -> Climate {
        let [frames, spectra] =
            [self.frames, self.spectra].map(|count| (count * self.grid.points()) as f64);
        let spectrum = self.sums.spectrum.iter().map(|sum| sum / spectra).collect();
        Climate { rms: (self.sums.rms / frames).sqrt(), spectrum, ..self.sums }
    }
}
