//! The gradient of the recurrent loss by the boundary closures, in every way we have.

use nalgebra::DMatrix;

use super::loss::ClosureLoss;
use super::waves::ClosureWaves;
use crate::core::{
    Amplification, Error, GradientCheck, Objective, RELATIVE, Result, finite_slope, norm,
};
use crate::stencil::problem::SAMPLES;
use crate::stencil::scheme::{Parts, Scheme, unit_datum};

type Matrix = DMatrix<f64>;

impl GradientCheck {
    /// The gradients by the left closure and then the right. There is no fused operation, so `fused` is empty.
    pub(crate) fn of_closures(waves: &ClosureWaves) -> Result<Self> {
        let (scheme, objective) = (&waves.scheme, ClosureLoss::recurrent(waves)?);
        let (parts, steps) = (Parts::with_rows(scheme), waves.unroll() as f64);
        let (x, first) = (parts.read(scheme), parts.weights().end);
        let (loss, autograd) =
            objective.gradient(&x).map(|(loss, all)| (loss, all[first..].to_vec()))?;
        if !(loss + norm(&autograd)).is_finite() {
            let reason =
                "makes the loss or its gradient overflow with these boundary closures; lower it";
            return Err(Error::invalid("unroll", waves.unroll(), reason));
        }
        let entries = entries(scheme);
        let (by_matrix, in_residual) = by_hand(waves, &entries);
        // A residual carries its rounding however small it is, and the gradient multiplies that by the signal.
        let signal = waves
            .frames
            .iter()
            .map(|it| it.rows(0, scheme.unknowns().len()).norm_squared())
            .sum::<f64>()
            .sqrt();
        let in_loss = in_residual * ((2.0 * loss).sqrt() + in_residual) + 8.0 * f64::EPSILON * loss;
        let slope = |(entry, it): (usize, &ClosureWeight)| {
            finite_slope(&objective, &x, first + entry, 1e-4 / (steps * it.scale), in_loss)
        };
        let slopes = entries.iter().enumerate().map(slope).collect::<Result<Vec<_>>>()?;
        let (finite_difference, errors): (Vec<f64>, Vec<f64>) = slopes.into_iter().unzip();
        let largest = entries.iter().map(|it| it.scale).fold(0.0, f64::max);
        Ok(Self {
            loss,
            allowed: RELATIVE * norm(&autograd) + largest * steps * in_residual * signal,
            autograd,
            fused: Vec::new(),
            spectral: None,
            backprop: Some(entries.iter().map(|it| scheme.dt() * by_matrix[it.place]).collect()),
            finite_difference,
            alpha: None,
            finite_error: norm(&errors),
        })
    }
}

struct ClosureWeight {
    weight: f64,
    /// The weight's row and column in the matrix that acts on a state.
    place: (usize, usize),
    /// What a change of 1 in the weight does to a step, for a wave of size 1.
    scale: f64,
}

fn entries(scheme: &Scheme) -> Vec<ClosureWeight> {
    let mut entries = Vec::new();
    for (side, end, rows) in scheme.sides() {
        for (i, row) in rows.iter().enumerate() {
            entries.extend(row.iter().enumerate().map(|(j, &weight)| ClosureWeight {
                weight,
                place: (
                    Scheme::inwards(side, i, scheme.unknowns().len()),
                    ClosureWaves::place(scheme, side, j),
                ),
                scale: scheme.dt()
                    * if j + 1 == row.len() {
                        unit_datum(side, end, scheme.grid().spacing()).abs()
                    } else {
                        1.0
                    },
            }));
        }
    }
    entries
}

/// The gradient by dt·D, from the adjoint recurrence, and the norm of the rounding in all residuals.
fn by_hand(waves: &ClosureWaves, entries: &[ClosureWeight]) -> (Matrix, f64) {
    let (scheme, truth) = (&waves.scheme, &waves.frames);
    let (count, size) = (scheme.unknowns().len(), truth[0].nrows());
    let Amplification { gain, alpha } = Amplification::of(scheme.stepping());
    let mut matrix = scheme.step_matrix().resize(size, size, 0.0);
    for first in [count, count + SAMPLES] {
        matrix
            .view_mut((first, first), (SAMPLES, SAMPLES))
            .copy_from(&scheme.stepping().datum_rate());
    }
    entries.iter().for_each(|it| matrix[it.place] = scheme.dt() * it.weight);
    let powers: Vec<Matrix> = (0..=gain.len() as u32).map(|power| matrix.pow(power)).collect();
    let step: Matrix = gain.iter().zip(&powers[1..]).map(|(&it, power)| power * it).sum();
    let step = step.rows(0, count);

    let (mut states, mut blends, mut rounding) = (truth.clone(), Vec::new(), 0.0);
    for k in alpha.len()..truth.len() {
        let blend: Matrix =
            alpha.iter().enumerate().map(|(l, &alpha)| &states[k - 1 - l] * alpha).sum();
        let u = states[k - 1].rows(0, count) + step * &blend;
        rounding += u.norm() + (step.abs() * blend.abs()).norm();
        states[k].rows_mut(0, count).copy_from(&u);
        blends.push(blend);
    }
    let mut deltas: Vec<Matrix> = states
        .iter()
        .zip(truth)
        .map(|(state, truth)| (state - truth).rows(0, count).into())
        .collect();
    let mut by_step = Matrix::zeros(count, size);
    for k in (alpha.len()..truth.len()).rev() {
        let delta = deltas[k].clone();
        by_step += &delta * blends[k - alpha.len()].transpose();
        let back = step.columns(0, count).transpose() * &delta;
        deltas[k - 1] += delta;
        alpha.iter().enumerate().for_each(|(l, &alpha)| deltas[k - 1 - l] += &back * alpha);
    }
    // d(A^p) = Σ_i A^i dA A^(p−1−i).
    let by_step = by_step.resize_vertically(size, 0.0);
    let terms = (1..=gain.len()).flat_map(|power| (0..power).map(move |i| (power, i)));
    let by_matrix = terms.map(|(power, i)| {
        powers[i].transpose() * &by_step * powers[power - 1 - i].transpose() * gain[power - 1]
    });
    (by_matrix.sum(), 8.0 * f64::EPSILON * rounding)
}
