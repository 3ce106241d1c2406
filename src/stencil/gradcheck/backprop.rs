//! The paper's five-layer network and its two tables of deltas, literally and in plain loops.
//!
//! This is the independent witness to autograd: it shares no arithmetic with the candle code, and
//! is written to be compared with the paper, not to be fast. An index `t` stands for the time
//! t·dt, so step l of the paper has t = s − 1 + l.

// The loops keep the paper's indices.
#![allow(clippy::needless_range_loop)]

use crate::core::{Objective, Result, limits};
use crate::stencil::cases::Windows;
use crate::stencil::scheme::{Part, Parts};

type Vector = Vec<f64>;
type Matrix = Vec<Vec<f64>>;

/// The loss and its gradient by the delta tables.
pub(crate) struct Backprop<'a> {
    windows: &'a Windows,
    parts: &'a Parts,
    alpha: &'a [f64],
}

/// The integrator's α, if the paper's tables cover the windows: a multistep method on a linear equation, from true
/// start-up frames.
pub(super) fn covered_alpha(windows: &Windows) -> Option<&[f64]> {
    let is_covered = windows.scheme.equation().is_linear() && windows.window.substeps == 1;
    if is_covered { windows.scheme.stepping().alpha() } else { None }
}

impl<'a> Backprop<'a> {
    /// The tables for these windows, if they [cover](covered_alpha) them.
    pub(crate) fn new(windows: &'a Windows, parts: &'a Parts) -> Result<Option<Self>> {
        let (scheme, window) = (&windows.scheme, windows.window);
        let Some(alpha) = covered_alpha(windows) else { return Ok(None) };
        let size = (scheme.grid().points() * scheme.width()) as f64;
        limits::BACKPROP_WORK.check(windows.count() as f64 * size * window.unroll.pow(2) as f64)?;
        Ok(Some(Self { windows, parts, alpha }))
    }

    /// −c/h and ν/h², and with higher terms −δ/h³ and −γ/h⁴.
    fn factors(&self) -> Vec<f64> {
        let (equation, grid) = (self.windows.scheme.equation(), self.windows.scheme.grid());
        let h = grid.period() / grid.points() as f64;
        let all = [
            -equation.speed() / h,
            equation.diffusivity() / (h * h),
            -equation.dispersivity() / (h * h * h),
            -equation.hyperdiffusivity() / (h * h * h * h),
        ];
        all[..equation.terms().len()].into()
    }

    fn network(&self, omega: &[f64]) -> Network {
        let scheme = &self.windows.scheme;
        let (n, factors) = (scheme.width(), self.factors());
        let w = (0..n)
            .map(|j| (0..factors.len()).map(|d| factors[d] * omega[d * n + j]).sum())
            .collect();
        let alpha = self.parts.split(omega).1.unwrap_or(self.alpha).to_vec();
        Network { points: scheme.grid().points(), n, w, alpha, dt: scheme.dt() }
    }

    /// ‖δ^C‖ of the last step's term in the loss, over all windows, from that step back to the
    /// first that it predicts.
    pub(crate) fn delta_sizes(&self) -> Result<Vec<f64>> {
        let (network, unroll) =
            (self.network(&self.parts.read(&self.windows.scheme)), self.windows.window.unroll);
        let mut squares = vec![0.0; unroll];
        self.windows.for_each(|frames| {
            let deltas = network.deltas(unroll - 1, &network.forward(frames).residuals[unroll - 1]);
            for (square, delta) in squares.iter_mut().zip(deltas.convolution.iter().rev()) {
                *square += delta.iter().map(|d| d * d).sum::<f64>();
            }
            Ok(())
        })?;
        Ok(squares.into_iter().map(f64::sqrt).collect())
    }
}

impl Objective for Backprop<'_> {
    fn value(&self, omega: &[f64]) -> Result<f64> {
        Ok(self.gradient(omega)?.0)
    }

    /// ∇J = (−c/h, ν/h²) ⊗ Σ_τ Σ_q Σ_t Z^R(t)ᵀ δ^C_τq(t). The paper has α fixed; its
    /// gradient is dt Σ_τ Σ_q Σ_t z^C(t − j)ᵀ δ^+_τq(t).
    fn gradient(&self, omega: &[f64]) -> Result<(f64, Vec<f64>)> {
        let network = self.network(omega);
        let mut loss = 0.0;
        let mut by_w = vec![0.0; network.n];
        let mut by_alpha = vec![0.0; self.parts.find(Part::Alpha).map_or(0, |range| range.len())];
        self.windows.for_each(|frames| {
            let pass = network.forward(frames);
            for (q, residual) in pass.residuals.iter().enumerate() {
                loss += 0.5 * residual.iter().map(|r| r * r).sum::<f64>();
                let deltas = network.deltas(q, residual);
                for t in network.alpha.len() - 1..deltas.additive.len() {
                    for j in 0..by_alpha.len() {
                        by_alpha[j] += network.dt
                            * (0..network.points)
                                .map(|k| pass.z_c[t - j][k] * deltas.additive[t][k])
                                .sum::<f64>();
                    }
                }
                for (z_r, delta_c) in pass.z_r.iter().zip(deltas.convolution) {
                    for j in 0..network.n {
                        by_w[j] += (0..network.points).map(|k| z_r[k][j] * delta_c[k]).sum::<f64>();
                    }
                }
            }
            Ok(())
        })?;
        Ok((
            loss,
            self.factors()
                .iter()
                .flat_map(|factor| by_w.iter().map(move |g| factor * g))
                .chain(by_alpha)
                .collect(),
        ))
    }
}

struct Network {
    points: usize,
    n: usize,
    w: Vector,
    alpha: Vector,
    dt: f64,
}

/// What the backward pass needs of the forward one.
struct Pass {
    /// Z^R at each time.
    z_r: Vec<Matrix>,
    /// z^C at each time.
    z_c: Vec<Vector>,
    /// z^+(s − 1 + q) − u(s + q) for each q.
    residuals: Vec<Vector>,
}

/// δ^+ and δ^C of one loss term J_τq, at the times 0..s + q.
struct Deltas {
    additive: Vec<Vector>,
    convolution: Vec<Vector>,
}

impl Network {
    /// The column of the single 1 in a row of U.
    fn column_of_u(&self, row: usize) -> usize {
        let (k, j) = (row / self.n, row % self.n);
        (k + j + self.points - self.n / 2) % self.points
    }

    /// z^A = U z^I.
    fn assignment(&self, z_i: &[f64]) -> Vector {
        (0..self.n * self.points).map(|row| z_i[self.column_of_u(row)]).collect()
    }

    /// Z^R = Σ_j R_j z^A e_jᵀ.
    fn reshape(&self, z_a: &[f64]) -> Matrix {
        (0..self.points).map(|k| (0..self.n).map(|j| z_a[k * self.n + j]).collect()).collect()
    }

    /// z^C = Z^R w.
    fn convolution(&self, z_r: &Matrix) -> Vector {
        (0..self.points).map(|k| (0..self.n).map(|j| z_r[k][j] * self.w[j]).sum()).collect()
    }

    /// z^+(t) = z^I(t) + dt Σ_j α_j z^C(t − j).
    fn additive(&self, z_i: &[f64], z_c: &[Vector], t: usize) -> Vector {
        let slope =
            |k: usize| (0..self.alpha.len()).map(|j| self.alpha[j] * z_c[t - j][k]).sum::<f64>();
        (0..self.points).map(|k| z_i[k] + self.dt * slope(k)).collect()
    }

    fn forward(&self, u: &[&[f64]]) -> Pass {
        let s = self.alpha.len();
        let mut pass = Pass { z_r: Vec::new(), z_c: Vec::new(), residuals: Vec::new() };
        let mut z_plus = Vec::new();
        for t in 0..u.len() - 1 {
            // The input layer: a true frame to start with, and then the last output.
            let z_i = if t < s { u[t].to_vec() } else { z_plus.clone() };
            pass.z_r.push(self.reshape(&self.assignment(&z_i)));
            pass.z_c.push(self.convolution(&pass.z_r[t]));
            if t >= s - 1 {
                z_plus = self.additive(&z_i, &pass.z_c, t);
                pass.residuals.push((0..self.points).map(|k| z_plus[k] - u[t + 1][k]).collect());
            }
        }
        pass
    }

    fn deltas(&self, q: usize, residual: &[f64]) -> Deltas {
        let (s, n, points) = (self.alpha.len(), self.n, self.points);
        let mut delta_plus = vec![Vec::new(); s + q];
        let mut delta_c = vec![vec![0.0; points]; s + q];
        let mut delta_i = Vec::new();

        // Table 1, for l = q, q − 1, …, 0.
        for l in (0..=q).rev() {
            let t = s - 1 + l;
            // Additive layer.
            delta_plus[t] = if l == q { residual.to_vec() } else { delta_i };
            // Convolution layer.
            for j in 0..=(s - 1).min(q - l) {
                for k in 0..points {
                    delta_c[t][k] += self.dt * self.alpha[j] * delta_plus[t + j][k];
                }
            }
            // Reshape layer: Δ^R_kj = δ^C_k w_j.
            let delta_r: Matrix =
                (0..points).map(|k| (0..n).map(|j| delta_c[t][k] * self.w[j]).collect()).collect();
            // Assignment layer: δ^A = Σ_j R_jᵀ Δ^R e_j.
            let delta_a: Vector = delta_r.concat();
            // Input layer: δ^I = δ^+ + Uᵀ δ^A.
            delta_i = delta_plus[t].clone();
            for row in 0..n * points {
                delta_i[self.column_of_u(row)] += delta_a[row];
            }
        }

        // Table 2, for the start-up times l = s − 2, …, 0.
        for l in (0..s - 1).rev() {
            for j in s - l..=s.min(s + q - l) {
                for k in 0..points {
                    delta_c[l][k] += self.dt * self.alpha[j - 1] * delta_plus[l + j - 1][k];
                }
            }
        }
        Deltas { additive: delta_plus, convolution: delta_c }
    }
}
