//! Trigonometric interpolation onto another number of points.

use num_complex::Complex64;

use crate::core::Fourier;

pub(super) struct Resampler {
    points: [usize; 2],
    from: Fourier,
    onto: Fourier,
}

impl Resampler {
    pub(super) fn new(from: usize, onto: usize) -> Self {
        Self { points: [from, onto], from: Fourier::new(from), onto: Fourier::new(onto) }
    }

    /// The interpolant's values at the new points. Short waves are aliased and not dropped, so that
    /// a point that the grids share keeps its value.
    pub(super) fn apply(&mut self, frame: &[f64]) -> Vec<f64> {
        let [from, onto] = self.points;
        let mut folded = vec![Complex64::ZERO; onto / 2 + 1];
        for (mode, value) in self.from.analyse(frame).into_iter().enumerate() {
            // These two are their own mirror images.
            let value = if mode == 0 || 2 * mode == from { 0.5 * value } else { value };
            for (alias, value) in
                [(mode % onto, value), ((onto - mode % onto) % onto, value.conj())]
            {
                folded.get_mut(alias).into_iter().for_each(|sum| *sum += value);
            }
        }
        self.onto.synthesise(folded)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn any_wave_that_the_old_grid_holds_is_sampled_exactly() {
        for (from, onto) in [(15, 4), (15, 7), (16, 5), (16, 8), (16, 21), (9, 16), (12, 12)] {
            for mode in 0..=from / 2 {
                let phase = if 2 * mode == from { 0.0 } else { 0.7 };
                let on = |points: usize| -> Vec<f64> {
                    (0..points)
                        .map(|k| (TAU * (mode * k) as f64 / points as f64 + phase).cos())
                        .collect()
                };
                let got = Resampler::new(from, onto).apply(&on(from));
                assert!(
                    got.iter().zip(on(onto)).all(|(a, b)| (a - b).abs() < 1e-13),
                    "{from} {onto} {mode}"
                );
            }
        }
    }
}
