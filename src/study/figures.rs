//! The paper's panels for a slice of a study, and maps of its stable share.

use std::path::Path;

use super::design::Design;
use super::folder::Folder;
use super::summary::Results;
use crate::core::{BLACK, COLOURS, Error, Figure, Panel, Pen, Result, Scale, join};
use crate::stencil::evaluate::{Given, TestProblem, Trace};
use crate::stencil::plot::{SHADE, eigenvalues, region_panel};
use crate::stencil::problem::Series;
use crate::stencil::scheme::Scheme;

/// The rows of a study that have these levels of these factors.
struct Slice(Vec<(usize, usize)>);

impl Slice {
    /// The slice that meets conditions such as `width=11`.
    fn parse(grid: &Design, conditions: &[String]) -> Result<Self> {
        let level = |condition: &String| {
            let refuse = |reason: String| Error::invalid("where", condition.escape_debug(), reason);
            let (key, wanted) =
                condition.split_once('=').ok_or_else(|| refuse("is not KEY=VALUE".into()))?;
            let factor = find_factor(grid, "where", key)?;
            let same = |value: &String| {
                value == wanted
                    || value.parse::<f64>().is_ok_and(|number| wanted.parse() == Ok(number))
            };
            let values = &grid.factors()[factor].values;
            let level = values.iter().position(same);
            Ok((
                factor,
                level.ok_or_else(|| {
                    refuse(format!("is not in the study, which has {}", join(values, ", ")))
                })?,
            ))
        };
        let levels = conditions.iter().map(level).collect::<Result<Vec<_>>>()?;
        match (0..levels.len()).find(|&k| levels[..k].iter().any(|other| other.0 == levels[k].0)) {
            Some(k) => Err(Error::invalid(
                "where",
                &conditions[k],
                "names a key again; give each key one value",
            )),
            None => Ok(Self(levels)),
        }
    }

    fn fixes(&self, factor: usize) -> bool {
        self.0.iter().any(|&(fixed, _)| fixed == factor)
    }

    fn describe(&self, grid: &Design) -> String {
        let mut levels = self.0.clone();
        levels.sort();
        join(
            levels.iter().map(|&(factor, level)| {
                format!("{} {}", grid.factors()[factor].key, grid.factors()[factor].values[level])
            }),
            ", ",
        )
    }
}

fn find_factor(grid: &Design, flag: &'static str, key: &str) -> Result<usize> {
    grid.find(&key.replace('-', "_")).ok_or_else(|| {
        let keys = join(grid.factors().iter().map(|factor| &factor.key), ", ");
        Error::invalid(
            flag,
            key.escape_debug(),
            format!("is not a key of the study; use one of {keys}"),
        )
    })
}

/// Draws the experiments of a study that meet the conditions. Conditions alone ask for the panels by default.
pub(crate) fn study_figure(
    path: &Path,
    name: Option<&str>,
    conditions: &[String],
    by: &[String],
) -> Result<Figure> {
    let folder = Folder::open(path)?;
    let slice = Slice::parse(&folder.grid, conditions)?;
    match name.unwrap_or(if by.is_empty() && !conditions.is_empty() { "panels" } else { "share" }) {
        "share" => share_figure(&folder, &slice, by),
        "panels" if by.is_empty() => panels_figure(&folder, slice),
        "panels" => {
            Err(Error::invalid("by", &by[0], "applies only to the figure share; leave it out"))
        }
        other => Err(Error::invalid(
            "figure",
            other.escape_debug(),
            "is no figure of a study; use share or panels",
        )),
    }
}

/// Maps of the stable share by pairs of factors: those of `by`, or else all that vary.
fn share_figure(folder: &Folder, slice: &Slice, by: &[String]) -> Result<Figure> {
    let (grid, results) = (&folder.grid, Results::read(folder)?);
    let mut factors =
        by.iter().map(|key| find_factor(grid, "by", key)).collect::<Result<Vec<_>>>()?;
    if let Some(k) = (0..factors.len()).find(|&k| k % 2 == 1 && factors[k - 1] == factors[k]) {
        return Err(Error::invalid(
            "by",
            &by[k],
            "is both axes of one map; pair it with another key",
        ));
    }
    if by.is_empty() {
        factors.extend(grid.varying().filter(|&factor| !slice.fixes(factor)));
    }
    if factors.is_empty() {
        factors.push(0);
    }
    let map = |pair: &[usize]| {
        let names = |factor: Option<&usize>| {
            let factor = factor.map(|&factor| grid.factors()[factor].clone());
            factor.map_or((String::new(), vec!["all".into()]), |factor| (factor.key, factor.values))
        };
        let (x, y) = (names(pair.first()), names(pair.get(1)));
        let share = |column: usize, row: usize| {
            let levels: Vec<_> = pair.iter().copied().zip([column, row]).collect();
            let others = slice.0.iter().filter(|(factor, _)| !pair.contains(factor));
            100.0
                * results
                    .group(&others.chain(&levels).copied().collect::<Vec<_>>())
                    .stable_share
                    .value
        };
        let shares: Vec<Vec<f64>> = (0..y.1.len())
            .map(|row| (0..x.1.len()).map(|column| share(column, row)).collect())
            .collect();
        ([x, y], shares)
    };
    let maps: Vec<_> = factors.chunks(2).map(map).collect();
    let top = maps.iter().flat_map(|(_, shares)| shares.concat()).fold(1.0, f64::max);
    let panels = maps
        .into_iter()
        .map(|(factors, shares)| Panel::map("Stable share, %", factors, shares, top));
    let title = if slice.0.is_empty() {
        format!("{} experiments", grid.rows())
    } else {
        slice.describe(grid)
    };
    Ok(Figure::new(title, 3, panels.collect()))
}

/// Errors and eigenvalues, with a row for each limit on the iterations, a colour for each Q and a
/// style for each T. Other factors that the slice leaves free take their first value.
fn panels_figure(folder: &Folder, mut slice: Slice) -> Result<Figure> {
    let grid = &folder.grid;
    let [caps, unroll, cases] = ["max_iterations", "unroll", "cases"].map(|key| grid.find(key));
    let varies = |&factor: &usize| {
        grid.factors()[factor].values.len() > 1 && ![caps, unroll, cases].contains(&Some(factor))
    };
    let free = Slice(
        (0..grid.factors().len())
            .filter(varies)
            .filter(|&factor| !slice.fixes(factor))
            .map(|factor| (factor, 0))
            .collect(),
    );
    if !free.0.is_empty() {
        tracing::info!("drawing {}; choose others with --where", free.describe(grid));
    }
    slice.0.extend(free.0);

    let level = |row, factor: Option<usize>| factor.map_or(0, |factor| grid.level(row, factor));
    let colour = |level: usize| COLOURS[level % COLOURS.len()];
    let mut rows: Vec<Vec<(Scheme, Pen)>> = vec![Vec::new(); grid.rows_per_run()];
    folder.for_each_row(|number, row| {
        if let Ok(found) = row
            && slice.0.iter().all(|&(factor, level)| grid.level(number, factor) == level)
        {
            let pen = Pen(colour(level(number, unroll)), level(number, cases));
            rows[level(number, caps)].push((found.scheme(grid, number)?, pen));
        }
        Ok(())
    })?;

    let values =
        |factor: Option<usize>| factor.map_or(&[][..], |factor| &grid.factors()[factor].values);
    let mut panels = Vec::new();
    for (cap, schemes) in rows.into_iter().enumerate().filter(|(_, schemes)| !schemes.is_empty()) {
        let limit = values(caps)
            .get(cap)
            .map_or(String::new(), |cap| format!(", at most {cap} iterations"));
        panels.extend(error_and_eigenvalues(schemes, &limit)?);
    }
    if panels.is_empty() {
        return Err(Error::invalid(
            "where",
            slice.describe(grid),
            "has only failed experiments; choose another slice",
        ));
    }
    let mut figure = Figure::new(slice.describe(grid), 2, panels);
    for (level, value) in values(unroll).iter().enumerate() {
        figure.name_line(format!("Q = {value}"), Pen(colour(level), 0));
    }
    for (level, value) in values(cases).iter().enumerate() {
        figure.name_line(format!("T = {value}"), Pen("#666666", level));
        figure.name_marks(format!("T = {value}"), Pen("#666666", level));
    }
    if unroll.is_none() {
        figure.name_line("learned", Pen(colour(0), 0));
    }
    figure.name_line("centred, order 2", Pen(BLACK, 0));
    figure.name_area("stable region", SHADE);
    Ok(figure)
}

fn error_and_eigenvalues(mut schemes: Vec<(Scheme, Pen)>, limit: &str) -> Result<[Panel; 2]> {
    let centred = schemes[0].0.centred_baseline(2)?;
    let until = TestProblem::horizon(&centred);
    schemes.push((centred.clone(), Pen(BLACK, 0)));

    let traces = schemes
        .iter()
        .map(|(scheme, _)| Trace::of(scheme, Series::bump(), until, Given::History))
        .collect::<Vec<_>>();
    let all = || traces.iter().flat_map(|trace| &trace.errors);
    let mut errors = Panel::new(
        format!("Error{limit}"),
        Scale::log("t", all().map(|point| point.0), [1e-6 * until, until]),
        Scale::log("largest error on the bump", all().map(|point| point.1), [1e-16, 100.0]),
    );
    let points: Vec<_> = schemes.iter().map(|(scheme, _)| eigenvalues(scheme)).collect();
    let mut spectrum = region_panel(&format!("Eigenvalues{limit}"), &centred, &points.concat());
    for ((trace, points), (_, pen)) in traces.iter().zip(points).zip(schemes) {
        errors.line(trace.errors.iter().copied(), pen);
        spectrum.marks(points, pen, 1.8);
    }
    Ok([errors, spectrum])
}
