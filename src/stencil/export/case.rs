//! All that someone needs to run their own gradient code on the case that we checked.

use super::scheme::{definition, scheme_record};
use crate::core::{Field, GradientCheck, Record, Result};
use crate::stencil::boundaries::ClosureWaves;
use crate::stencil::cases::Windows;
use crate::stencil::problem::SAMPLES;

const LOSS: &str = "frames has the axes (window, time, x). In each window, start from the first \
`given` frames and predict the other `unroll`, which are `substeps` steps apart. A \
multistep method takes RK4 steps until it has its history. loss is half the sum of the squared errors, and \
    gradient is its derivative by w1, then by w2 and any others.";

pub(crate) fn window_case(windows: &Windows, check: &GradientCheck) -> Result<Record> {
    let window = windows.window;
    let mut frames = Vec::new();
    windows.for_each(|window| {
        window.iter().for_each(|frame| frames.extend_from_slice(frame));
        Ok(())
    })?;
    let shape = vec![windows.count(), window.frames(), windows.scheme.grid().points()];
    let mut record = scheme_record(&windows.scheme);
    record.0.extend([
        ("definition", Field::Text(format!("{} {LOSS}", definition(&windows.scheme)))),
        ("given", window.given.into()),
        ("unroll", window.unroll.into()),
        ("substeps", window.substeps.into()),
        ("loss", check.loss.into()),
        ("gradient", check.autograd[..].into()),
        ("frames", Field::Numbers(shape, frames)),
    ]);
    Ok(record)
}

const CLOSURE_LOSS: &str = "frames has the axes (wave, time, unknown), and left_data and right_data \
    (wave, time), from two steps before the first frame to two after the last. In each wave, start from \
    the first `given` frames and predict the other `unroll`. loss is half the sum of the squared errors, \
    and gradient is its derivative by left, row by row, then by right.";

pub(crate) fn closure_case(waves: &ClosureWaves, check: &GradientCheck) -> Record {
    let (scheme, times) = (&waves.scheme, waves.frames.len());
    let (count, lanes) = (scheme.unknowns().len(), waves.rates.ncols());
    let field = |shape: Vec<usize>, value: &dyn Fn(usize, usize) -> f64| {
        let each: usize = shape[1..].iter().product();
        Field::Numbers(shape, (0..lanes * each).map(|k| value(k / each, k % each)).collect())
    };
    let data = |side: usize| {
        field(vec![lanes, times + SAMPLES - 1], &|lane, k| {
            let frame = k.min(times - 1);
            waves.frames[frame][(count + side * SAMPLES + k - frame, lane)]
        })
    };
    let mut record = scheme_record(scheme);
    record.0.extend([
        ("definition", Field::Text(format!("{} {CLOSURE_LOSS}", definition(scheme)))),
        ("given", scheme.stepping().steps().into()),
        ("unroll", waves.unroll().into()),
        ("loss", check.loss.into()),
        ("gradient", check.autograd[..].into()),
        (
            "frames",
            field(vec![lanes, times, count], &|lane, k| waves.frames[k / count][(k % count, lane)]),
        ),
        ("left_data", data(0)),
        ("right_data", data(1)),
    ]);
    record
}
