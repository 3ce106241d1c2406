//! Counts the modes that grow at the one boundary of a half line, by the winding of the
//! Kreiss-Lopatinskii determinant. It is a check in floating point, and no proof.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::core::{Amplification, is_bounded, max_norm, polynomial_roots};
use crate::stencil::scheme::{Rows, Scheme};
use crate::stencil::stability::peak_radius;

/// A mode counts if a step multiplies it by more than this.
const CIRCLE: f64 = 1.0 + 1e-7;
const MOST_SAMPLES: usize = 20_000;

/// The number of growing modes at both boundaries, if the interior is stable and the count is clear.
pub(crate) fn half_line_modes(scheme: &Scheme) -> Option<usize> {
    if !is_bounded(peak_radius(&scheme.interior())) {
        return None;
    }
    scheme.sides().map(|(side, _, rows)| HalfLine::new(scheme, side, rows).modes()).sum()
}

struct HalfLine {
    amplification: Amplification,
    /// dt·w from the boundary inwards, without the zeros at its edges, and how far back it reads.
    stencil: Vec<f64>,
    back: usize,
    /// dt times the closure, without the datum.
    rows: DMatrix<Complex64>,
}

impl HalfLine {
    fn new(scheme: &Scheme, side: usize, rows: &Rows) -> Self {
        let (mut stencil, half) = (scheme.step_weights(), scheme.width() / 2);
        if side == 1 {
            stencil.reverse();
        }
        let least = 1e-14 * max_norm(stencil.iter().copied());
        let first = stencil[..half].iter().position(|it| it.abs() > least).unwrap_or(half);
        let last = stencil.iter().rposition(|it| it.abs() > least).unwrap_or(half).max(half);
        Self {
            amplification: Amplification::of(scheme.stepping()),
            stencil: stencil[first..=last].into(),
            back: half - first,
            rows: DMatrix::from_fn(rows.len(), rows[0].len() - 1, |i, j| {
                (scheme.dt() * rows[i][j]).into()
            }),
        }
    }

    /// Counts the growing modes. The determinant grows as ζ^rows, and each zero outside the circle costs one turn.
    fn modes(&self) -> Option<usize> {
        let sample = |angle: f64| (angle, self.determinant(Complex64::from_polar(CIRCLE, angle)));
        // The determinant turns fastest near ζ = 1, and a whole turn between two samples would go unseen.
        let near_one = (1..=48).map(|k| (-0.5 * f64::from(k)).exp2());
        let mut ahead: Vec<_> = (1..=256)
            .rev()
            .map(f64::from)
            .chain(near_one)
            .map(|k| sample(PI * k / 256.0))
            .collect();
        let (mut here, mut turned, mut samples) = (sample(0.0), 0.0, 0);
        while let Some(&next) = ahead.last() {
            let turn = (next.1 / here.1).arg();
            if turn.abs() > 0.5 {
                samples = Some(samples + 1).filter(|&count| count <= MOST_SAMPLES)?;
                ahead.push(sample(0.5 * (here.0 + next.0)));
            } else {
                (here, turned) = (ahead.pop()?, turned + turn);
            }
        }
        let count = self.rows.nrows() as f64 - (turned / PI).round();
        (count >= 0.0).then_some(count as usize)
    }

    /// The Kreiss-Lopatinskii determinant, which is 0 where a solution that decays inwards has the factor ζ a step.
    fn determinant(&self, zeta: Complex64) -> Complex64 {
        let Amplification { gain, alpha } = &self.amplification;
        let mix = alpha.iter().rev().fold(Complex64::ZERO, |sum, alpha| sum / zeta + alpha);
        let equation = [(1.0 - zeta) / mix].into_iter().chain(gain.iter().map(Complex64::from));
        let each =
            polynomial_roots(&equation.collect::<Vec<_>>()).into_iter().map(|z| self.at_rate(z));
        each.product::<Complex64>() * mix.powi(self.rows.nrows() as i32)
    }

    /// The determinant's factor for solutions on which dt·D is z.
    fn at_rate(&self, z: Complex64) -> Complex64 {
        let mut equation: Vec<_> = self.stencil.iter().map(Complex64::from).collect();
        equation[self.back] -= z;
        let mut roots = polynomial_roots(&equation);
        roots.sort_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
        // Π (x − κ) over the roots that decay, highest power first, is the recurrence that they obey.
        let mut recurrence = vec![Complex64::ONE];
        for root in roots.iter().take(self.back) {
            recurrence.push(Complex64::ZERO);
            (1..recurrence.len())
                .rev()
                .for_each(|k| recurrence[k] = recurrence[k] - root * recurrence[k - 1]);
        }
        let (rows, columns) = self.rows.shape();
        let mut solutions = DMatrix::<Complex64>::identity(columns, rows);
        for (j, own) in (rows..columns).flat_map(|j| (0..rows).map(move |own| (j, own))) {
            let terms = (1..recurrence.len()).map(|k| recurrence[k] * solutions[(j - k, own)]);
            solutions[(j, own)] = -terms.sum::<Complex64>();
        }
        (DMatrix::identity(rows, rows) * z - &self.rows * solutions).lu().determinant()
    }
}
