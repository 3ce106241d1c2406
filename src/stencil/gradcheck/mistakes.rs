//! The gradients that the usual mistakes give for a periodic stencil.

use super::backprop::covered_alpha;
use crate::core::GradientMistake::{self, *};
use crate::core::{GradientCheck, Mistaken, Result, add_scaled, difference, dot};
use crate::stencil::cases::Windows;
use crate::stencil::problem::{ADVECTION, DIFFUSION};

/// The mistakes inside the recurrence or its adjoint.
const IN_THE_ADJOINT: [GradientMistake; 11] = [
    Convolution,
    NoTranspose,
    NoHistory,
    OffByOne,
    NextFrame,
    Detached,
    DetachedRate,
    TrueFrames,
    TeacherForcing,
    LastFrameOnly,
    AlphaReversed,
];

pub(crate) fn mistaken_gradients(
    check: &GradientCheck,
    windows: &Windows,
) -> Result<Vec<Mistaken>> {
    let (scheme, ours) = (&windows.scheme, &check.autograd);
    let (width, spacing) = (scheme.width(), scheme.grid().spacing());
    let mut all = vec![
        check.scaled(NoDt, 1.0 / scheme.dt()),
        (Reversed, ours.chunks(width).flat_map(|stencil| stencil.iter().rev()).copied().collect()),
        (Swapped, ours.chunks(width).rev().flatten().copied().collect()),
    ];
    // A mean may be over any of the three axes, and with or without the ½.
    let sizes = [windows.count(), windows.window.unroll, scheme.grid().points()];
    let counts = (1..8).map(|axes: usize| {
        (0..3).filter(|k| axes >> k & 1 == 1).map(|k| sizes[k] as f64).product::<f64>()
    });
    all.extend(
        counts
            .filter(|&count| count > 1.0)
            .flat_map(|count| [1.0, 2.0].map(|top| check.scaled(Mean, top / count))),
    );
    for (mistake, term, factor) in [(SignOfW1, ADVECTION, -1.0), (PowerOfH, DIFFUSION, spacing)] {
        let changed = ours
            .iter()
            .enumerate()
            .map(|(k, slope)| if k / width == term { factor * slope } else { *slope });
        let (changed, negated): (Vec<f64>, _) = (changed.collect(), check.scaled(Negated, -1.0).1);
        // With no other term, the sign of w1 is the sign of all.
        all.extend((changed != negated).then_some((mistake, changed)));
    }
    let Some(alpha) = covered_alpha(windows) else { return Ok(all) };

    let (weights, mut sums) = (scheme.step_weights(), IN_THE_ADJOINT.map(|_| vec![0.0; width]));
    windows.for_each(|frames| {
        for (mistake, sum) in IN_THE_ADJOINT.into_iter().zip(&mut sums) {
            *sum = add_scaled(sum, 1.0, &by_step_weights(mistake, &weights, alpha, frames));
        }
        Ok(())
    })?;
    let spread = |sum: Vec<f64>| {
        scheme
            .step_scales()
            .into_iter()
            .flat_map(|scale| sum.iter().map(move |it| scale * it))
            .collect()
    };
    all.extend(IN_THE_ADJOINT.into_iter().zip(sums.map(spread)));
    Ok(all)
}

/// One window's gradient by dt·w, from the adjoint of the multistep recurrence with one mistake in it.
fn by_step_weights(
    mistake: GradientMistake,
    weights: &[f64],
    alpha: &[f64],
    frames: &[&[f64]],
) -> Vec<f64> {
    let (given, count, points) = (alpha.len(), frames.len(), frames[0].len());
    let alpha = |back: usize| alpha[if mistake == AlphaReversed { given - 1 - back } else { back }];
    let way = if mistake == Convolution { -1 } else { 1 };
    // u[k + way · j] for all k, where j is the offset of the weight at `place`.
    let shifted = |u: &[f64], way: isize, place: usize| {
        let first = (way * (place as isize - weights.len() as isize / 2))
            .rem_euclid(points as isize) as usize;
        [&u[first..], &u[..first]].concat()
    };
    let add_rate = |sum: &[f64], factor: f64, u: &[f64], way: isize| {
        weights.iter().enumerate().fold(sum.to_vec(), |sum, (place, w)| {
            add_scaled(&sum, factor * w, &shifted(u, way, place))
        })
    };

    let mut u: Vec<Vec<f64>> = frames[..given].iter().map(|frame| frame.to_vec()).collect();
    for t in given - 1..count - 1 {
        let read = |t: usize| if mistake == TeacherForcing { frames[t] } else { &u[t][..] };
        let next = (0..given)
            .fold(read(t).to_vec(), |sum, back| add_rate(&sum, alpha(back), read(t - back), way));
        u.push(next);
    }
    let residual = |t: usize| {
        if mistake == LastFrameOnly && t + 1 < count {
            vec![0.0; points]
        } else {
            difference(&u[t], frames[t])
        }
    };
    let (mut adjoint, mut gradient): (Vec<_>, _) =
        ((0..count).map(residual).collect(), vec![0.0; weights.len()]);
    let is_cut = matches!(mistake, Detached | TeacherForcing);
    for t in (given - 1 + usize::from(mistake == OffByOne)..count - 1).rev() {
        let later = adjoint[t + 1].clone();
        for back in 0..given {
            let state = match mistake {
                TrueFrames | TeacherForcing => frames[t - back],
                NextFrame => &u[t - back + 1],
                _ => &u[t - back],
            };
            for (place, slope) in gradient.iter_mut().enumerate() {
                *slope += alpha(back) * dot(&later, &shifted(state, way, place));
            }
            if !(is_cut || mistake == DetachedRate || (mistake == NoHistory && back > 0)) {
                adjoint[t - back] = add_rate(
                    &adjoint[t - back],
                    alpha(back),
                    &later,
                    if mistake == NoTranspose { way } else { -way },
                );
            }
        }
        if !is_cut {
            adjoint[t] = add_scaled(&adjoint[t], 1.0, &later);
        }
    }
    gradient
}
