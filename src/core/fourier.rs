//! The discrete Fourier transform of real values on a periodic line.

use std::cell::RefCell;
use std::sync::Arc;

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

thread_local! {
    // The planner remembers its plans, and a study asks for the same few again and again.
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// Transforms between N real values and the b_η, η = 0..=⌊N/2⌋, of u_k = Σ b_η e^{2πiηk/N}.
pub(crate) struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    scratch: Vec<Complex64>,
}

impl Fourier {
    pub(crate) fn new(points: usize) -> Self {
        let (forward, inverse) = PLANNER.with_borrow_mut(|planner| {
            (planner.plan_fft_forward(points), planner.plan_fft_inverse(points))
        });
        let scratch =
            vec![Complex64::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { forward, inverse, scratch }
    }

    pub(crate) fn analyse(&mut self, values: &[f64]) -> Vec<Complex64> {
        let scale = 1.0 / values.len() as f64;
        let mut scaled: Vec<f64> = values.iter().map(|value| value * scale).collect();
        let mut modes = self.forward.make_output_vec();
        self.forward
            .process_with_scratch(&mut scaled, &mut modes, &mut self.scratch)
            .expect("a frame has as many values as the plan has points");
        modes
    }

    /// Modes beyond the end of `modes` are zero.
    pub(crate) fn synthesise(&mut self, mut modes: Vec<Complex64>) -> Vec<f64> {
        let points = self.inverse.len();
        modes.resize(points / 2 + 1, Complex64::ZERO);
        modes[0].im = 0.0;
        if points.is_multiple_of(2) {
            modes[points / 2].im = 0.0;
        }
        let mut values = self.inverse.make_output_vec();
        self.inverse
            .process_with_scratch(&mut modes, &mut values, &mut self.scratch)
            .expect("the modes were sized for the plan, with real ends");
        values
    }
}
