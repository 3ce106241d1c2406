//! The weights that meet the proof's conditions, with a margin that lets an export round them.
//!
//! The barrier is convex in the proof's multiplier q, and is taken at the best q. So q is no variable of the search, and
//! adds nothing to the gradient.

use crate::core::{Objective, Result, Ruling, StableSet, bisect, dot};
use crate::wave::scheme::WaveScheme;
use crate::wave::stability::{CEILING, Sample, fejer, is_proved, multipliers, wavenumbers};

/// The margin of the barrier. The scan asks for a tenth of it.
const SLACK: f64 = 1e-3;
/// The bound on D b, which keeps the energy's norm from degenerating.
const MOST_LOAD: f64 = 0.9;

pub(super) struct EveryMedium {
    like: WaveScheme,
    /// At each sampled θ: D y, and the symbol of each offset over y.
    samples: Vec<(f64, Vec<f64>)>,
}

impl EveryMedium {
    /// The stable set of the schemes with the reaches and the Courant number of this one.
    pub(super) fn new(like: &WaveScheme) -> Self {
        let mut set = Self { like: like.clone(), samples: Vec::new() };
        set.sample(wavenumbers(128));
        set
    }

    fn sample(&mut self, thetas: impl Iterator<Item = f64>) {
        let reach = self.like.a.len().max(self.like.b.len());
        let row = |theta| {
            (Sample::of(&self.like, theta).load, (1..=reach).map(|m| fejer(theta, m)).collect())
        };
        self.samples.extend(thetas.map(row));
    }

    /// The margin of each condition at one θ, with its derivatives by l and by b.
    fn margins(&self, sample: Sample, q: f64, slack: f64) -> impl Iterator<Item = [f64; 3]> {
        let Sample { l, b, load } = sample;
        let (first, spread) = ([l - slack, 1.0, 0.0], (1.0 - 2.0 * q) * load);
        let (all, count) = if self.like.b.is_empty() {
            ([first, [CEILING - slack - load * l, -load, 0.0], first, first], 2)
        } else {
            let last =
                [sample.margin(q, CEILING) - slack, -q * q - spread * b, CEILING - spread * l];
            ([first, [b, 0.0, 1.0], [MOST_LOAD - load * b, 0.0, -load], last], 4)
        };
        all.into_iter().take(count)
    }

    /// The samples at these weights, and the q that the barrier is least at. With one pass any q will do.
    fn at(&self, x: &[f64]) -> (Vec<Sample>, Option<f64>) {
        let (a, b) = x.split_at(self.like.a.len());
        let samples: Vec<_> = self
            .samples
            .iter()
            .map(|(load, row)| Sample { l: dot(a, row), b: dot(b, row), load: *load })
            .collect();
        let falls = |q: f64| {
            let slope =
                |it: &Sample| 2.0 * it.l * (q - it.load * it.b) / (it.margin(q, CEILING) - SLACK);
            samples.iter().map(slope).sum::<f64>() / (samples.len() as f64)
                < 1.0 / q - 1.0 / (0.5 - q)
        };
        let best = |[least, most]: [f64; 2]| {
            least + (most - least) * bisect(0.0, 1.0, 1e-9, |it| falls(least + (most - least) * it))
        };
        let q =
            if b.is_empty() { Some(0.25) } else { multipliers(&samples, CEILING, SLACK).map(best) };
        (samples, q)
    }
}

impl Objective for EveryMedium {
    fn value(&self, x: &[f64]) -> Result<f64> {
        Ok(self.gradient(x)?.0)
    }

    fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
        let (samples, Some(q)) = self.at(x) else {
            return Ok((f64::INFINITY, vec![f64::NAN; x.len()]));
        };
        let (mut value, mut gradient, share) =
            (-(q * (0.5 - q)).ln(), vec![0.0; x.len()], 1.0 / samples.len() as f64);
        let (of_a, of_b) = gradient.split_at_mut(self.like.a.len());
        for (sample, (_, row)) in samples.into_iter().zip(&self.samples) {
            for [margin, by_l, by_b] in self.margins(sample, q, SLACK) {
                value -= share * margin.ln();
                for (slopes, by_symbol) in [(&mut *of_a, by_l), (&mut *of_b, by_b)] {
                    slopes
                        .iter_mut()
                        .zip(row)
                        .for_each(|(slope, it)| *slope -= share * by_symbol * it / margin);
                }
            }
        }
        Ok((value.min(f64::INFINITY), gradient))
    }
}

impl StableSet for EveryMedium {
    /// A wavenumber.
    type Sample = f64;
    type Proof = ();

    const LEAST_GAIN: f64 = 2e-3;

    fn barrier(&self) -> &dyn Objective {
        self
    }

    /// The worst θ, if a condition all but fails there.
    fn scan(&self, x: &[f64]) -> Result<Vec<f64>> {
        let (scheme, q) = (self.like.with_weights(x), self.at(x).1.unwrap_or(0.5));
        let least = |theta| {
            let margins = self.margins(Sample::of(&scheme, theta), q, 0.1 * SLACK);
            (theta, margins.map(|it| it[0]).fold(f64::INFINITY, f64::min))
        };
        let worst = wavenumbers(1024).map(least).min_by(|a, b| a.1.total_cmp(&b.1));
        Ok(worst.filter(|it| it.1 <= 0.0).map(|it| it.0).into_iter().collect())
    }

    fn prove(&self, x: &[f64]) -> Result<Ruling<Self>> {
        Ok(if is_proved(&self.like.with_weights(x), CEILING) { Ok(()) } else { Err(Vec::new()) })
    }

    fn add_samples(&mut self, thetas: &[f64]) -> Result<()> {
        self.sample(thetas.iter().copied());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::finite_slope;

    #[test]
    fn the_gradient_of_the_barrier_is_that_of_its_values() {
        for (cfl, reaches) in [(0.9, [4, 2]), (0.5, [3, 0])] {
            let scheme = WaveScheme::taylor(2, cfl, reaches);
            let (set, x) = (EveryMedium::new(&scheme), scheme.weights());
            for (entry, slope) in set.gradient(&x).unwrap().1.into_iter().enumerate() {
                let finite = finite_slope(&set, &x, entry, 1e-5, 0.0).unwrap().0;
                assert!((slope - finite).abs() < 1e-6 * slope.abs(), "{slope} and {finite}");
            }
        }
    }
}
