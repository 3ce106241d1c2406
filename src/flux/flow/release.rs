//! A shape at a place and of a size that are given in a file's own coordinates.

use super::shapes::RADIUS;
use super::sphere::Place;
use crate::core::{Error, Result, Short, extremes, finite, join, positive, rounded, shown};
use crate::flux::geometry::{Chart, Ends};
use crate::settings::{PerAxis, Shape};

pub(crate) struct Release<'a> {
    pub shape: Shape,
    pub at: Option<&'a [f64]>,
    pub radius: Option<&'a PerAxis<f64>>,
}

impl Release<'_> {
    /// The shape's value in each of the chart's cells. On a map, distances are in degrees of arc.
    pub(crate) fn values(&self, chart: &Chart) -> Result<Vec<f64>> {
        let (domain, placed) = (&chart.domain, self.shape.placed(chart.domain.dimensions()));
        if self.shape == Shape::JiangShu {
            return Err(Error::invalid(
                "shape",
                self.shape,
                "fills its line, so it takes neither `at` nor `radius`",
            ));
        }
        let standard = if self.shape == Shape::Gaussian { placed.sigma } else { RADIUS };
        let usual = (0..domain.dimensions()).map(|axis| {
            let index = (placed.centre[axis] * domain.lines[axis].points as f64) as usize;
            index * domain.stride(axis)
        });
        let usual: Vec<f64> =
            position(chart, usual.sum()).into_iter().take(domain.dimensions()).collect();
        let at = self.at.map_or(Ok(&usual[..]), |at| checked(chart, at))?;
        let radii = self.radii(chart, at.len(), standard)?;
        let value = |cell: usize| {
            let mut place = placed.centre;
            for (axis, offset) in offsets(chart, at, cell).into_iter().enumerate().take(at.len()) {
                place[axis] += offset * standard / radii[axis];
            }
            placed.at(place)
        };
        Ok((0..domain.cells()).map(value).collect())
    }

    fn radii(&self, chart: &Chart, count: usize, standard: f64) -> Result<Vec<f64>> {
        let is_mixed = count == 3 && chart.is_map;
        let Some(radius) = self.radius else {
            let spans: Vec<f64> =
                ranges(chart).iter().map(|[low, high]| standard * (high - low)).collect();
            let least = spans[..if is_mixed { 2 } else { count }]
                .iter()
                .copied()
                .fold(f64::INFINITY, f64::min);
            return Ok((0..count)
                .map(|axis| if is_mixed && axis == 2 { spans[2] } else { least })
                .collect());
        };
        if is_mixed && radius.single().is_some() && is_in_degrees(chart) {
            return Err(Error::invalid(
                "radius",
                radius,
                "cannot be both degrees and a depth; give three, as in 2x2x50",
            ));
        }
        let radii = radius.each("radius", count)?;
        if is_in_degrees(chart) && radii[..2].iter().any(|&it| it > 180.0) {
            return Err(Error::invalid(
                "radius",
                radius,
                "is in degrees of arc, of which a sphere has only 180; a degree is 111 km",
            ));
        }
        radii.into_iter().map(|it| positive("radius", it)).collect()
    }
}

/// The mean size of a cell along x, as a radius would give it.
pub(crate) fn cell_size_in_words(chart: &Chart) -> String {
    let ([low, high], points) = (ranges(chart)[0], chart.domain.lines[0].points);
    let units = if is_in_degrees(chart) { Some("degrees") } else { chart.axes[0].units.as_deref() };
    format!(
        "{} {}",
        Short(rounded((high - low) / points as f64, 2)),
        shown(units.unwrap_or("units of x"))
    )
}

/// Whether places are longitudes and latitudes.
fn is_in_degrees(chart: &Chart) -> bool {
    chart.is_sphere || chart.places().is_some()
}

fn position(chart: &Chart, cell: usize) -> [f64; 3] {
    std::array::from_fn(|axis| match (chart.places(), chart.axes.get(axis)) {
        (Some(places), _) if axis < 2 => places[axis][cell % places[axis].len()],
        (_, own) => own.map_or(0.0, |it| it.centres[chart.domain.index(cell, axis)]),
    })
}

/// From a place to a cell, the short way round.
fn offsets(chart: &Chart, at: &[f64], cell: usize) -> [f64; 3] {
    let mut offsets = position(chart, cell);
    let [lon, lat, _] = offsets;
    for (axis, (offset, at)) in offsets.iter_mut().zip(at).enumerate() {
        *offset -= at;
        if chart.ends[axis] == Ends::Periodic {
            let [first, last] = chart.axes[axis].extent();
            *offset -= (last - first) * (*offset / (last - first)).round();
        }
    }
    if is_in_degrees(chart) {
        let heading = Place::new(at[0], at[1]).heading_to(Place::new(lon, lat));
        offsets[..2].copy_from_slice(&heading.map(f64::to_degrees));
    }
    offsets
}

/// The least and the greatest position along each axis.
fn ranges(chart: &Chart) -> Vec<[f64; 2]> {
    let of_axis = |axis: usize| {
        let ends = match chart.places() {
            Some(places) if axis < 2 => {
                let is_water = |&cell: &usize| chart.is_land.get(cell) != Some(&true);
                (0..places[axis].len()).filter(is_water).map(|cell| places[axis][cell]).collect()
            }
            _ => chart.axes[axis].extent().to_vec(),
        };
        extremes(&ends)
    };
    (0..chart.axes.len()).map(of_axis).collect()
}

fn checked<'a>(chart: &Chart, at: &'a [f64]) -> Result<&'a [f64]> {
    let (ranges, spelled) = (ranges(chart), join(at.iter().copied().map(Short), ","));
    at.iter().try_for_each(|&it| finite("at", it).map(drop))?;
    if !(ranges.len().min(2)..=ranges.len()).contains(&at.len()) {
        return Err(Error::invalid(
            "at",
            spelled,
            format!("does not fit a flow in {}-D; give a number for each axis", ranges.len()),
        ));
    }
    let is_inside = |(axis, (&at, [low, high])): (usize, (&f64, &[f64; 2]))| match axis {
        0 if is_in_degrees(chart) => (at - low).rem_euclid(360.0) <= high - low,
        1 if is_in_degrees(chart) => (low.max(-90.0)..=high.min(90.0)).contains(&at),
        _ => (*low..=*high).contains(&at),
    };
    if at.iter().zip(&ranges).enumerate().all(is_inside) {
        return Ok(at);
    }
    let spans = ranges.iter().zip(&chart.axes).enumerate().map(|(axis, (&[low, high], own))| {
        let (name, units) = match &own.units {
            _ if axis < 2 && is_in_degrees(chart) => {
                (["longitude", "latitude"][axis], String::new())
            }
            units => (&own.name[..], units.as_ref().map_or(String::new(), |it| format!(" {it}"))),
        };
        format!("{name} from {} to {}{units}", Short(low), Short(high))
    });
    Err(Error::invalid(
        "at",
        spelled,
        format!("is outside the flow, which has {}", join(spans, " and ")),
    ))
}
