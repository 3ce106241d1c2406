//! Finds the floor of noise or rounding in a file's spectrum.

use super::recording::Recording;
use crate::stencil::scheme::Scheme;

/// A mode is worth fitting only if it has this many times the floor's power.
const CLEARANCE: f64 = 100.0;

/// A file's noise. In the start-up frames it biases a fit towards damping, so the modes that it rules go unused.
pub(crate) struct NoiseFloor {
    /// The root mean square of the noise at a point.
    pub size: f64,
    /// For each mode, whether it stands clear of the floor.
    pub clear: Vec<bool>,
}

impl NoiseFloor {
    /// The floor, if the shortest waves do not evolve as the scheme's equation says.
    pub(crate) fn of(recording: &Recording, scheme: &Scheme) -> Option<Self> {
        let (grid, sums) = (scheme.grid(), &recording.survey().modes);
        let frame_dt = recording.frame_dt().unwrap_or(scheme.dt());
        let power: Vec<f64> = sums.iter().map(|sums| 0.5 * (sums.earlier + sums.later)).collect();
        // For white noise, this misfit is the noise's power.
        let misfit = |mode: usize| {
            let (g, sums) =
                ((scheme.equation().rate(grid.wavenumber(mode)) * frame_dt).exp(), sums[mode]);
            sums.misfit(g) / (1.0 + g.norm_sqr())
        };
        let median = |value: &dyn Fn(usize) -> f64| {
            let mut values: Vec<f64> = (3 * sums.len() / 4..sums.len()).map(value).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        let floor = median(&misfit);
        let above_f64_rounding = floor * grid.points() as f64 > 1e-26 * power.iter().sum::<f64>();
        (above_f64_rounding && floor > 0.1 * median(&|mode| power[mode])).then(|| Self {
            size: (floor * grid.points() as f64 / recording.pairs() as f64).sqrt(),
            clear: power.iter().map(|&power| power >= CLEARANCE * floor).collect(),
        })
    }
}
