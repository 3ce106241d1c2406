//! The part of a file that is used, and the grid and the times that it has.

use std::path::Path;

use super::axes::Axis;
use super::formats::Extent;
use super::layout::Layout;
use super::options::ReadOptions;
use super::source::Data;
use super::spacing::Spacing;
use super::trajectories::Trajectories;
use crate::core::{Error, Exact, Notes, Result, differs, join, limits, positive, within};

/// The part of the data that the options ask for.
pub(crate) fn select(
    data: &Data,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Trajectories> {
    let (path, mut layout) = (data.name(), Layout::of(data, options, notes)?);
    let [cases, frames, points] = layout.extents.each_ref().map(Extent::len);
    if let Some(asked) = options.cases.filter(|&asked| asked > cases) {
        let reason = format!("is more than the {cases} that {} has", path.display());
        return Err(Error::invalid("cases", asked, reason));
    }
    layout.extents[0].range.end = within("cases", options.cases.unwrap_or(cases), 1, cases)?;
    let used = options.frames.clone().unwrap_or(0..frames);
    if used.is_empty() || used.end > frames {
        let reason =
            format!("is not a part of the file's 0..{frames}; A..B means the frames A to B − 1");
        return Err(Error::invalid("frames", format!("{used:?}"), reason));
    }
    layout.extents[1].range = used.clone();
    let frame_dt = frame_dt(
        path,
        layout.t.as_ref().map(|t| &t.values[used.clone()]),
        used.start,
        options.frame_dt,
        notes,
    )?;

    let refuse_points = |points: usize| {
        let reason = format!(
            "it has {points} points in x, and a grid has 3 to {}; check `axes` and `coarsen`",
            limits::POINTS
        );
        Err(Error::file(path, reason))
    };
    if !(3..=limits::COORDINATES).contains(&points) {
        return refuse_points(points);
    }
    let spacing = layout.x.as_ref().map(|x| x.spacing("x")).transpose();
    let spacing = spacing
        .map_err(|reason| Error::file(path, format!("{reason}; save the data on an even grid")))?;
    let mut is_centred = false;
    if let Some((x, spacing)) = layout.x.as_ref().zip(spacing) {
        // The points are the centres of cells if x has their edges, or if it starts half a cell from 0.
        let nearest = x.values[0].abs().min(x.values[x.values.len() - 1].abs());
        is_centred = x.values.len() > points || (nearest / spacing.step() - 0.5).abs() < 1e-3;
        if x.falls() {
            notes.note("x falls in the file; its frames are read, and written, with x rising");
            layout.placed.reverse(Axis::X);
        }
    }
    let repeats = match options.repeated_end {
        None if !options.has_ends => {
            repeats_its_end(&mut layout, spacing, notes).map_err(Error::reading(path))?
        }
        asked => asked == Some(true),
    };
    let points = points - usize::from(repeats);
    let (cells, step) = (points - usize::from(options.has_ends), options.coarsen.unwrap_or(1));
    if step == 0 || cells % step != 0 || (step > 1 && cells / step < 3) {
        let divisors = join((1..=cells / 3).filter(|divisor| cells % divisor == 0).take(30), ", ");
        let reason = if options.has_ends {
            format!("does not divide the {cells} cells between the ends; use one of {divisors}")
        } else {
            format!(
                "does not divide the {points} points into a grid; use one of {divisors}, or `resample`"
            )
        };
        return Err(Error::invalid("coarsen", step, reason));
    }
    if !(3..=limits::POINTS).contains(&points.div_ceil(step)) {
        return refuse_points(points.div_ceil(step));
    }
    (layout.extents[2].range.end, layout.extents[2].step) = (points, step);
    let period = period(spacing.map(|spacing| spacing.times(cells)), options.period, notes)?;
    limits::FILE_VALUES.check(layout.extents.iter().map(|extent| extent.len() as f64).product())?;
    if let Some(onto) = options.resample {
        within("resample", onto, 3, limits::POINTS)?;
        if step > 1 {
            return Err(Error::invalid(
                "resample",
                onto,
                "cannot be used with `coarsen`; give one of them",
            ));
        }
        limits::FILE_VALUES
            .check(layout.extents[0].len() as f64 * used.len() as f64 * onto as f64)?;
    }
    // A setting that replaces a coordinate may be in any units.
    let keeps = |own: Option<Spacing>, count, used: Option<f64>| {
        own.zip(used).is_some_and(|(own, used)| !differs(own.times(count), used))
    };
    let gap = match &layout.t {
        Some(t) if used.len() > 1 => Spacing::of("t", &t.values[used], 0, 1.0).ok(),
        _ => None,
    };
    if !keeps(gap, 1, frame_dt) {
        layout.t = None;
    }
    if !keeps(spacing, cells, period) {
        layout.x = None;
    }
    let mut trajectories = Trajectories::new(path, layout, options);
    (trajectories.period, trajectories.frame_dt, trajectories.is_centred) =
        (period, frame_dt, is_centred);
    Ok(trajectories)
}

fn period(own: Option<f64>, asked: Option<f64>, notes: &mut Notes) -> Result<Option<f64>> {
    let Some(asked) = asked else { return Ok(own) };
    positive("period", asked)?;
    if let Some(own) = own.filter(|&own| differs(own, asked)) {
        notes.note(format!("the period {} overrides the file's {}", Exact(asked), Exact(own)));
    }
    Ok(Some(asked))
}

fn frame_dt(
    path: &Path,
    times: Option<&[f64]>,
    first: usize,
    asked: Option<f64>,
    notes: &mut Notes,
) -> Result<Option<f64>> {
    let own = times
        .filter(|times| times.len() > 1)
        .map(|times| Spacing::of("t", times, first, 1.0).map(|spacing| spacing.times(1)));
    match (asked.map(|gap| positive("frame-dt", gap)).transpose()?, own) {
        (None, own) => own.transpose().map_err(|reason| {
            Error::file(path, format!("{reason}; choose an even, rising part with `frames`"))
        }),
        (Some(gap), Some(own)) if !own.as_ref().is_ok_and(|&own| !differs(own, gap)) => {
            let theirs =
                own.map_or_else(|reason| reason, |own| format!("frames are {} apart", Exact(own)));
            notes.note(format!("`frame_dt = {}` overrides the file, whose {theirs}", Exact(gap)));
            Ok(Some(gap))
        }
        (asked, _) => Ok(asked),
    }
}

/// Whether the last point equals the first in the early frames, far more nearly than neighbours do.
fn repeats_its_end(
    layout: &mut Layout,
    spacing: Option<Spacing>,
    notes: &mut Notes,
) -> std::io::Result<bool> {
    let [cases, frames, x] = layout.extents.clone();
    let points = x.len();
    let (values, _) = layout.placed.array.read_box([
        cases.first(1),
        frames.first((limits::POINTS / points).clamp(1, 64)),
        x,
    ])?;
    let gap = |a: usize, b: usize| {
        values.chunks(points).map(|frame| (frame[a] - frame[b]).abs()).sum::<f64>()
    };
    let rounding = 1e-7 * values.iter().map(|value| value.abs()).sum::<f64>() / points as f64;
    let (ends, neighbours) = (gap(0, points - 1), gap(0, 1).min(gap(points - 2, points - 1)));
    let are_flat = neighbours <= 10.0 * rounding;
    // Ends that are flat, or mirror each other about a cell's edge, are equal without repeating.
    let repeats = match spacing {
        _ if (ends + rounding).is_nan() => false,
        _ if ends > if are_flat { 10.0 * rounding } else { 1e-3 * neighbours } => false,
        _ if !are_flat && gap(1, points - 2) > 1e-3 * neighbours => true,
        Some(spacing) => spacing.digits(points - 1) < spacing.digits(points),
        None => {
            notes.note("the last point equals the first, and is kept; if it is the same point, give `repeated_end = true`");
            false
        }
    };
    if repeats {
        notes.note(
            "the last point repeats the first, and is dropped; `repeated_end = false` keeps it",
        );
    }
    Ok(repeats)
}
