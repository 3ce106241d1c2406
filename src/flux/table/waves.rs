//! What a table learns from: waves of equal power across a band, at Courant numbers from 0 to 1.

use num_complex::Complex64;

use crate::core::{Band, Result, harmonics, limits, within};

/// The loss is J = ½ Σ C⁻² Σ_q |g^q − e^{−iqCθ}|², over these C and θ, and q from 1 to `unroll`. The
/// factor C⁻² makes it the error for a distance travelled, and not for a step.
#[derive(Clone, Debug)]
pub(crate) struct Waves {
    pub courants: Vec<f64>,
    pub thetas: Vec<f64>,
    pub unroll: usize,
}

impl Waves {
    pub(crate) fn new(band: Band, unroll: usize) -> Result<Self> {
        let middles = |count: u32| (0..count).map(move |k| (f64::from(k) + 0.5) / f64::from(count));
        let [most, least] = band.ends().map(|points| std::f64::consts::TAU / points);
        Ok(Self {
            courants: middles(16).collect(),
            thetas: middles(32).map(|share| least + share * (most - least)).collect(),
            unroll: within("unroll", unroll, 1, limits::FLUX_UNROLL)?,
        })
    }

    /// Each C with each θ, which varies fastest.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (f64, f64)> {
        self.courants.iter().flat_map(|&courant| self.thetas.iter().map(move |&it| (courant, it)))
    }

    /// 1 − e^{−iθ}, by which a cell's loss through its faces follows from the flux.
    pub(crate) fn difference(theta: f64) -> Complex64 {
        -harmonics(theta).next().unwrap_or_default().conj()
    }

    /// d_{i+j}/q_i = (e^{iθ} − 1) e^{ijθ}, for each row of a table.
    pub(crate) fn jumps(rows: usize, theta: f64) -> impl Iterator<Item = Complex64> {
        let offsets = (0..rows).map(move |row| row as f64 - (rows / 2) as f64);
        offsets.map(move |j| -Self::difference(theta).conj() * Complex64::cis(j * theta))
    }

    /// The derivative of g by each entry of a table. Where all entries are 0, g is 1 − C (1 − e^{−iθ}).
    pub(crate) fn slopes([rows, powers]: [usize; 2], courant: f64, theta: f64) -> Vec<Complex64> {
        let factor = -courant * (1.0 - courant) * Self::difference(theta);
        let row = |jump| (0..powers).map(move |power| factor * jump * courant.powi(power as i32));
        Self::jumps(rows, theta).flat_map(row).collect()
    }
}
