//! A linear flux whose weights are polynomials in the Courant number C.
//!
//! At one speed, the face after the upwind cell i has the value q_i + (1 − C) Σ_j r_j(C) d_{i+j},
//! for j from −m to m.

use num_complex::Complex64;
use num_traits::Num;
use pulp::Simd;

use crate::core::{Error, Lanes, Result, limits, symbol};

/// The damping at a face is the first of these times a_i² + a_{i+1}², plus the second times
/// |a_{i+1} − a_i|, where a_i = U_i − U_{i−1}.
pub(crate) const DAMPING: [f64; 2] = [1.0 / 8.0, 1.0 / 16.0];

/// Stands for a number of powers that is known only at run time.
pub(super) const ANY: usize = 0;

/// r_j(C) = Σ_k r_jk C^k, with a row for each j.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    values: Vec<f64>,
    powers: usize,
    /// For each j from 0 and each power from the highest, (r_j + r_−j)/4 and (r_j − r_−j)/4.
    folded: Vec<[f64; 2]>,
}

impl Table {
    /// Refuses a width that no table has. The width is the number of cells that one update reads: the rows, and two
    /// more.
    pub(super) fn check_width(width: usize, least: usize) -> Result<()> {
        if width % 2 == 1 && (least..=limits::FLUX_WIDTH).contains(&width) {
            return Ok(());
        }
        let most = limits::FLUX_WIDTH;
        let reason = format!("does not suit a flux; use an odd number from {least} to {most}");
        Err(Error::invalid("width", width, reason))
    }

    pub(super) fn check_shape(shape: &[usize]) -> Result<[usize; 2]> {
        let most = limits::FLUX_WIDTH - 2;
        match *shape {
            [rows, powers] if rows % 2 == 1 && rows <= most && (1..=most).contains(&powers) => {
                Ok([rows, powers])
            }
            _ => Err(Error::invalid(
                "table",
                format!("has the shape {shape:?},"),
                format!("but needs an odd number of rows, and at most {most} rows and powers"),
            )),
        }
    }

    pub(crate) fn new(shape: &[usize], values: Vec<f64>) -> Result<Self> {
        let [rows, powers] = Self::check_shape(shape)?;
        crate::flux::check_weights("table", &values)?;
        let fold = |j: usize, power: usize| {
            let [ahead, behind] =
                [rows / 2 + j, rows / 2 - j].map(|row| values[row * powers + power]);
            [0.25 * (ahead + behind), 0.25 * (ahead - behind)]
        };
        let folded =
            (0..=rows / 2).flat_map(|j| (0..powers).rev().map(move |power| fold(j, power)));
        Ok(Self { folded: folded.collect(), values, powers })
    }

    /// The one-step scheme that interpolates through `width` points.
    pub(crate) fn lagrange(width: usize) -> Result<Self> {
        Self::check_width(width, 3)?;
        // Times (width − 1)!, every number is an integer that a double holds.
        let (half, scale) = (width as i32 / 2, (1..width).product::<usize>() as f64);
        let (mut once, mut twice, mut values) = (vec![0.0; width], vec![0.0; width], Vec::new());
        for node in -half..half - 1 {
            let others = (-half..=half).filter(|&other| other != node).map(f64::from);
            let gaps: f64 = others.clone().map(|other| f64::from(node) - other).product();
            let mut weight = others.fold(vec![scale / gaps], |product, other| {
                let shifted = [0.0].iter().chain(&product);
                product.iter().chain(&[0.0]).zip(shifted).map(|(a, b)| -other * a - b).collect()
            });
            // Less the upwind step, the weights are (C² − C) times the second differences of r.
            match node {
                -1 => weight[1] -= scale,
                0 => (weight[0], weight[1]) = (weight[0] - scale, weight[1] + scale),
                _ => {}
            }
            for power in 0..width {
                once[power] += weight[power];
                twice[power] += once[power];
            }
            values.extend(twice[1..width - 1].iter().scan(0.0, |quotient, term| {
                *quotient -= term;
                Some(*quotient / scale + 0.0)
            }));
        }
        Self::new(&[width - 2; 2], values)
    }

    /// QUICKEST, which is exact for cubics, in a table of any larger shape.
    pub(super) fn quickest(rows: usize, powers: usize) -> Result<Self> {
        let mut values = vec![0.0; rows * powers];
        for (row, sixths) in [(rows / 2 - 1, [1.0, 1.0]), (rows / 2, [2.0, -1.0])] {
            values[row * powers..][..2].copy_from_slice(&sixths.map(|sixths| sixths / 6.0));
        }
        Self::new(&[rows, powers], values)
    }

    pub(crate) fn with_values(&self, values: &[f64]) -> Result<Self> {
        Self::new(&self.shape(), values.into())
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn shape(&self) -> [usize; 2] {
        [self.values.len() / self.powers, self.powers]
    }

    /// m, the furthest jump that a face weighs.
    pub(crate) fn reach(&self) -> usize {
        self.shape()[0] / 2
    }

    pub(crate) fn width(&self) -> usize {
        self.shape()[0] + 2
    }

    /// At one speed, a step adds Σ_j w_j(C) q_{i+j} to q_i, for j from −m − 1 to m + 1. These are the
    /// polynomials w_j, lowest power first, in the numbers that `convert` gives.
    pub(super) fn step_polynomials<T: Num + Clone>(&self, convert: fn(f64) -> T) -> Vec<Vec<T>> {
        let mut steps = vec![vec![T::zero(); self.powers + 2]; self.width()];
        let mut add = |row: usize, power: usize, term: T| {
            steps[row][power] = steps[row][power].clone() + term;
        };
        for (entry, &value) in self.values.iter().enumerate() {
            let (row, power) = (entry / self.powers, entry % self.powers);
            for (shift, factor) in [1.0, -2.0, 1.0].into_iter().enumerate() {
                add(row + shift, power + 2, convert(factor * value));
                add(row + shift, power + 1, convert(-factor * value));
            }
        }
        add(self.reach(), 1, convert(1.0));
        add(self.reach() + 1, 1, convert(-1.0));
        steps
    }

    /// The map from a volume U of either sign to the values of the [`step_polynomials`](Self::step_polynomials) w_j.
    pub(crate) fn step_weights(&self) -> impl Fn(f64) -> Vec<f64> + Sync + use<> {
        let polynomials = self.step_polynomials(|value| value);
        move |volume| {
            let at = |terms: &Vec<f64>| terms.iter().rfold(0.0, |sum, it| sum * volume.abs() + it);
            if volume < 0.0 {
                polynomials.iter().rev().map(at).collect()
            } else {
                polynomials.iter().map(at).collect()
            }
        }
    }

    /// The map from θ to g, which a step at this Courant number multiplies that wave by.
    pub(crate) fn gain(&self, courant: f64) -> impl Fn(f64) -> Complex64 + use<> {
        let weights = self.step_weights()(courant);
        move |theta| 1.0 + symbol(&weights, theta)
    }

    /// Multiply-adds of a sweep for each cell, with the weights found afresh by Horner's rule.
    pub(crate) fn work(&self) -> f64 {
        (self.shape()[0] * (self.powers + 2) + 20) as f64
    }

    /// Half of k_j and of k_−j, where k_j = |U| (1 − C) r_j(C), and a negative U mirrors r.
    #[inline(always)]
    pub(super) fn half_weights<S: Simd, const POWERS: usize>(
        &self,
        face: &Face<S>,
        j: usize,
    ) -> [Lanes<S>; 2] {
        let powers = if POWERS == ANY { self.powers } else { POWERS };
        let terms = &self.folded[j * powers..][..powers];
        let (mut even, mut odd) =
            (face.size.constant(terms[0][0]), face.size.constant(terms[0][1]));
        for term in &terms[1..] {
            even = even.mul_add(face.courant, even.constant(term[0]));
            odd = odd.mul_add(face.courant, odd.constant(term[1]));
        }
        let (even, odd) = (even * face.size, odd * face.signed_size);
        [even + odd, even - odd]
    }
}

/// What the weights at a face depend on. There
/// H_i = −drag · d_i + Σ_j (k_ij + k_{i+j,j})/2 · d_{i+j}: two faces share each weight, or straining
/// flows would blow up.
pub(super) struct Face<S: Simd> {
    courant: Lanes<S>,
    /// |U| (1 − C), and U (1 − C).
    size: Lanes<S>,
    signed_size: Lanes<S>,
}

impl<S: Simd> Face<S> {
    #[inline(always)]
    pub(crate) fn new(u: Lanes<S>, courant: Lanes<S>) -> Self {
        let rest = u.constant(1.0) - courant;
        Self { courant, size: u.abs() * rest, signed_size: u * rest }
    }

    /// |U|/2, and any damping.
    #[inline(always)]
    pub(super) fn drag([before, u, after]: [Lanes<S>; 3], damps: bool) -> Lanes<S> {
        if !damps {
            return u.abs() * 0.5;
        }
        let (left, right) = (u - before, after - u);
        let drag = left.mul_add(left, right * right).mul_add(u.constant(DAMPING[0]), u.abs() * 0.5);
        (right - left).abs().mul_add(u.constant(DAMPING[1]), drag)
    }

    /// The [`drag`](Self::drag) between cells of these `sizes`, which divide the squares.
    #[inline(always)]
    pub(super) fn uneven_drag(
        [before, u, after]: [Lanes<S>; 3],
        sizes: [Lanes<S>; 2],
        damps: bool,
    ) -> Lanes<S> {
        if !damps {
            return u.abs() * 0.5;
        }
        let (left, right) = (u - before, after - u);
        let squares = (left * left * sizes[1] + right * right * sizes[0]) / (sizes[0] * sizes[1]);
        let drag = squares.mul_add(u.constant(DAMPING[0]), u.abs() * 0.5);
        (right - left).abs().mul_add(u.constant(DAMPING[1]), drag)
    }
}
