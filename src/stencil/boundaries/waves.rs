//! What the boundary closures learn from: exact solutions exp(κx + λt) on a short line, with their data.

use std::f64::consts::TAU;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::core::{Band, Result, limits, symbol, within};
use crate::settings::End;
use crate::stencil::problem::SAMPLES;
use crate::stencil::scheme::Scheme;

const WAVES: u32 = 16;

/// The real and the imaginary part of each wave are a lane. A lane's state is a column: the unknowns, and
/// then the samples of the left datum and of the right.
#[derive(Clone, Debug)]
pub(crate) struct ClosureWaves {
    /// The scheme on the short line.
    pub scheme: Scheme,
    /// The true states at each step: those to start from, and then those to match.
    pub frames: Vec<DMatrix<f64>>,
    /// What dt times the interior stencil makes of each lane's first frame.
    pub rates: DMatrix<f64>,
    /// The wavenumber θ and the amplitude of each wave.
    pub spectrum: Vec<(f64, f64)>,
}

impl ClosureWaves {
    /// The number of lanes in a family. The waves are one family; any boundary layers at the
    /// downstream boundary, with the same λ, are a second.
    pub(super) const FAMILY: usize = 2 * WAVES as usize;

    /// Waves of 64/η cells with the amplitude η^−decay, or else of equal power across a band.
    pub(crate) fn new(
        scheme: &Scheme,
        decay: f64,
        band: Option<Band>,
        unroll: usize,
    ) -> Result<Self> {
        within("unroll", unroll, 1, limits::UNROLL_WITH_ENDS)?;
        let scheme = scheme.with_points((scheme.least_points() + 2).max(25))?;
        let (grid, spacing) = (*scheme.grid(), scheme.grid().spacing());
        let wave = |eta: f64| match band.map(|band| band.ends().map(|cells| TAU / cells)) {
            Some([most, least]) => {
                (least + (most - least) * (eta - 1.0) / f64::from(WAVES - 1), 1.0)
            }
            None => (TAU * eta / 64.0, eta.powf(-decay)),
        };
        let spectrum: Vec<_> = (1..=WAVES).map(|eta| wave(eta.into())).collect();
        let equation = scheme.equation();
        let layered = if equation.diffusivity() > 0.0 { equation.downstream() } else { None };
        let peclet = (equation.speed() * spacing / equation.diffusivity()).clamp(-30.0, 30.0);
        // Each family's κ is `shift` ± iθ, and its x counts from `origin`.
        let families = [(0.0, 1.0, 0)]
            .into_iter()
            .chain(layered.map(|side| (peclet, -1.0, side * grid.cells())));
        let mut frames = vec![Vec::new(); scheme.stepping().steps() + unroll];
        let mut rates = Vec::new();
        for (shift, sign, origin) in families {
            for &(theta, size) in &spectrum {
                let (kappa, lambda) =
                    (Complex64::new(shift, sign * theta), scheme.exact_exponent(theta));
                let shape = |node: usize| size * (kappa * (node as f64 - origin as f64)).exp();
                let mut state: Vec<_> = scheme.unknowns().map(shape).collect();
                for (side, end, _) in scheme.sides() {
                    let factor = if end == End::Neumann {
                        kappa / spacing
                    } else {
                        f64::from(end == End::Dirichlet).into()
                    };
                    let datum = factor * shape(side * grid.cells());
                    state.extend((0..SAMPLES).map(|k| datum * (lambda * (k as f64 - 2.0)).exp()));
                }
                let add = |columns: &mut Vec<f64>, factor: Complex64| {
                    columns.extend(
                        state
                            .iter()
                            .map(|it| (it * factor).re)
                            .chain(state.iter().map(|it| (it * factor).im)),
                    );
                };
                frames
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(frame, step)| add(frame, (lambda * f64::from(step)).exp()));
                add(&mut rates, symbol(&scheme.step_weights(), theta));
            }
        }
        let size = scheme.unknowns().len() + 2 * SAMPLES;
        let matrix = |columns: Vec<f64>| DMatrix::from_vec(size, columns.len() / size, columns);
        Ok(Self {
            frames: frames.into_iter().map(matrix).collect(),
            rates: matrix(rates),
            spectrum,
            scheme,
        })
    }

    pub(crate) fn unroll(&self) -> usize {
        self.frames.len() - self.scheme.stepping().steps()
    }

    /// The place in a state of what a column of a side's closure weighs.
    pub(crate) fn place(scheme: &Scheme, side: usize, column: usize) -> usize {
        let count = scheme.unknowns().len();
        if scheme.closure_rows().is_some_and(|rows| column + 1 == rows[side][0].len()) {
            count + side * SAMPLES + SAMPLES / 2
        } else {
            Scheme::inwards(side, column, count)
        }
    }
}
