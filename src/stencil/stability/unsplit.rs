//! The stable steps of a stencil that is applied along several axes at once, without splitting.
//!
//! The eigenvalues are the sums z(θ₁) + z(θ₂) + …. The largest root lies on the edge of that set,
//! where the curve z(θ) has parallel tangents at all of θ₁, θ₂, …, so only such sums are scanned.

use num_complex::Complex64;

use super::SPEEDS;
use crate::core::{Amplification, Growth, bisect, harmonics, is_bounded, threads};
use crate::stencil::scheme::{Scheme, allowed_growth};

/// The stable steps in 2 and 3 dimensions with the same c, ν and h along each axis, given those `on_a_line`.
pub(crate) fn unsplit_steps(scheme: &Scheme, on_a_line: Option<[f64; 2]>) -> [Option<[f64; 2]>; 2] {
    let Some([least, most]) = on_a_line else { return [None; 2] };
    let sums = threads::map(&scheme.at_speeds(SPEEDS), usize::MAX, |at| edge_sums(&Growth::of(at)));
    let amplification = Amplification::of(scheme.stepping());
    [2, 3].map(|dimensions| {
        let all: Vec<_> = sums.iter().map(|sums| &sums[dimensions - 2]).collect();
        let is_stable = |dt: f64| {
            let holds = |z: &Complex64| {
                is_bounded(
                    amplification.radius(z * (dt / scheme.dt()))
                        / allowed_growth(dimensions as f64 * scheme.equation().growth_rate() * dt),
                )
            };
            threads::map(&all, usize::MAX, |sums| sums.iter().all(holds)).into_iter().all(|it| it)
        };
        // The line's own waves are among the sums, and so are equal wavenumbers along all axes.
        let top = Some(most / dimensions as f64).filter(|&top| top > least)?;
        let rungs: Vec<f64> = (0..=16).map(|k| top - (top - least) * f64::from(k) / 16.0).collect();
        let rungs = &rungs[..rungs.len() - usize::from(least == 0.0)];
        let first = rungs.iter().position(|&dt| is_stable(dt))?;
        let last = (first..rungs.len()).take_while(|&k| is_stable(rungs[k])).last()?;
        let edge = |inside: usize, outside: Option<&f64>| {
            outside.map(|&bad| bisect(rungs[inside], bad, 1e-5, is_stable))
        };
        let low = edge(last, rungs.get(last + 1)).unwrap_or(least);
        Some([low, edge(first, rungs[..first].last()).unwrap_or(top)])
    })
}

/// The sums of two and of three eigenvalues with parallel tangents, other than of one with itself.
fn edge_sums(growth: &Growth) -> [Vec<Complex64>; 2] {
    let half = growth.stencil.len() / 2;
    let tangent = |theta: f64| -> Complex64 {
        let terms = (1..=half).zip(harmonics(theta)).map(|(j, harmonic)| {
            let wave = harmonic + 1.0;
            (wave * growth.stencil[half + j] - wave.conj() * growth.stencil[half - j]) * j as f64
        });
        terms.sum()
    };
    let positive: Vec<f64> = growth.thetas().skip(1).step_by(2).collect();
    let thetas: Vec<f64> =
        positive.iter().rev().map(|it| -it).chain(positive.iter().copied()).collect();
    let tangents: Vec<Complex64> = thetas.iter().map(|&theta| tangent(theta)).collect();
    let [mut pairs, mut triples] = [Vec::new(), Vec::new()];
    for own in positive.len()..thetas.len() {
        // Where the curve is straight, as a symmetric stencil's is, rounding must not look like a turn.
        let sines: Vec<f64> = (tangents.iter().map(|other| other * tangents[own].conj()))
            .map(
                |product| {
                    if product.im.abs() > 1e-13 * product.re.abs() { product.im } else { 0.0 }
                },
            )
            .collect();
        let crossings = (0..thetas.len()).filter_map(|k| {
            let (next, lap) = ((k + 1) % thetas.len(), f64::from(k + 1 == thetas.len()));
            let gap = thetas[next] + lap * std::f64::consts::TAU - thetas[k];
            let share = sines[k] / (sines[k] - sines[next]);
            (sines[k] * sines[next] < 0.0).then(|| growth.z(thetas[k] + share * gap))
        });
        let (z, mut others) = (growth.z(thetas[own]), crossings.collect::<Vec<_>>());
        // The eigenvalues that lie furthest to either side of the tangent make the outer edge.
        others.sort_by(|a, b| {
            (a * tangents[own].conj()).re.total_cmp(&(b * tangents[own].conj()).re)
        });
        if others.len() > 4 {
            others.drain(2..others.len() - 2);
        }
        for (k, other) in others.iter().enumerate() {
            pairs.push(z + other);
            triples.extend(others[k..].iter().chain([&z]).map(|third| z + other + third));
        }
    }
    triples.extend(&pairs);
    [pairs, triples]
}
