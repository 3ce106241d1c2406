//! The gradient of a table's loss: by autograd on a grid and on waves, by hand, and by finite differences.

use num_complex::Complex64;

use super::loss::FluxLoss;
use super::waves::Waves;
use super::weights::Table;
use crate::core::{Error, GradientCheck, Objective, RELATIVE, Result, finite_slope, norm};

impl GradientCheck {
    /// `autograd` is through the sweeps on a grid, and `spectral` through the waves as in training. A table has no
    /// fused operation, so `fused` is empty.
    pub(crate) fn of_table(table: &Table, waves: &Waves) -> Result<Self> {
        let (x, spectral) = (table.values(), FluxLoss::spectral(table.shape(), waves)?);
        let (loss, autograd) = FluxLoss::on_a_grid(table.shape(), waves)?.gradient(x)?;
        if !(loss + norm(&autograd)).is_finite() {
            let reason = "makes the loss or its gradient overflow with this table; lower it";
            return Err(Error::invalid("unroll", waves.unroll, reason));
        }
        let by_hand = ByHand::of(table, waves);
        let nudge = 1e-3 / waves.unroll as f64;
        let slope = |entry| finite_slope(&spectral, x, entry, nudge, by_hand.rounding_in_loss);
        let slopes = (0..x.len()).map(slope).collect::<Result<Vec<_>>>()?;
        let (finite_difference, errors): (Vec<f64>, Vec<f64>) = slopes.into_iter().unzip();
        Ok(Self {
            loss,
            allowed: RELATIVE * norm(&autograd) + by_hand.rounding,
            autograd,
            fused: Vec::new(),
            spectral: Some(spectral.gradient(x)?.1),
            backprop: Some(by_hand.gradient),
            finite_difference,
            alpha: None,
            finite_error: norm(&errors),
        })
    }
}

/// ∇J = Σ C⁻² Σ_q Re((g^q − e^{−iqCθ})* q g^{q−1} ∇g), and how far rounding can move ∇J and J.
struct ByHand {
    gradient: Vec<f64>,
    rounding: f64,
    rounding_in_loss: f64,
}

impl ByHand {
    fn of(table: &Table, waves: &Waves) -> Self {
        let mut total = Self {
            gradient: vec![0.0; table.values().len()],
            rounding: 0.0,
            rounding_in_loss: 0.0,
        };
        // What one step's rounding can add to a wave of size 1.
        let unit =
            4.0 * f64::EPSILON * (1.0 + table.values().iter().map(|it| it.abs()).sum::<f64>());
        for (courant, theta) in waves.pairs() {
            let (gain, slopes) =
                (table.gain(courant)(theta), Waves::slopes(table.shape(), courant, theta));
            let size = slopes.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
            // A wave that grows amplifies the rounding on a grid, though the band lacks it.
            let growth = (0..=16)
                .map(|k| table.gain(courant)(0.2 * f64::from(k)).norm())
                .fold(1.0, f64::max);
            let (weight, mut by_gain, mut wave) =
                (courant.powi(-2), Complex64::ZERO, Complex64::ONE);
            for q in (1..=waves.unroll).map(|q| q as f64) {
                let (error, noise) =
                    (wave * gain - Complex64::cis(-q * courant * theta), q * unit * growth.powf(q));
                by_gain += weight * error.conj() * q * wave;
                total.rounding += weight * noise * q * (size + error.norm() * growth.powf(q));
                total.rounding_in_loss += weight * noise * (error.norm() + noise);
                wave *= gain;
            }
            total
                .gradient
                .iter_mut()
                .zip(slopes)
                .for_each(|(sum, slope)| *sum += (by_gain * slope).re);
        }
        total
    }
}
