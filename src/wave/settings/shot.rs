//! The experiment that settings describe: its source, its start, its receivers and its end.

use crate::core::{Error, Notes, Result, Short, join, limits};
use crate::data::{Data, Measure, read_places};
use crate::settings::Settings;
use crate::wave::band::unit_centres;
use crate::wave::grid::{Line, PLACE_ROUNDING};
use crate::wave::medium::Medium;
use crate::wave::model::Wave;
use crate::wave::run::Shot;

/// Where the standard tests have their source along x and in depth, and their receivers in depth, as shares of the box.
const SOURCE: [f64; 2] = [0.3, 0.07];
const RECEIVER_DEPTH: f64 = 0.21;
const RECEIVERS: usize = 16;

impl Settings {
    /// The shot on the grid of the run, and the same shot on the medium's own grid if that is another.
    pub(crate) fn shots(&self, wave: &Wave, notes: &mut Notes) -> Result<(Shot, Option<Shot>)> {
        let given = self.given_medium(Some(wave.dimensions()), notes)?;
        let (usual_ppw, is_named) = (wave.band.peak_ppw, self.named_medium().is_some());
        let frequency = self.wave_frequency(&given, usual_ppw)?;
        if self.frequency.is_none() && self.initial.is_none() && !is_named {
            notes.note(format!("the source's peak frequency is {}, which gives this grid the model's points in a wavelength", Short(frequency)));
        }
        let array = self
            .initial
            .as_ref()
            .map(|data| self.open_field(data, Some(&given), notes))
            .transpose()?;
        // A named medium has no grid of its own, so a start can give it one.
        let spacing = match &array {
            Some(array) if is_named && self.points.is_none() && self.peak_ppw.is_none() => {
                Some(given.lines[0].length() / array.points[0] as f64)
            }
            _ => self.run_spacing(&given, frequency, usual_ppw)?,
        };
        let medium = super::medium::on_run_grid(&given, spacing, frequency)?;

        let (source, receivers) =
            (self.source_in(&given.lines, is_named)?, self.receivers_in(&given, notes)?);
        let until = self.until.unwrap_or(wave.band.periods / frequency);
        let mut own = Shot { medium: given, frequency, source, start: None, receivers, until };
        let Some(medium) = medium else {
            own.start = array.map(|it| start_on(it, &own.medium, notes)).transpose()?;
            return Ok((own, None));
        };
        let start = match array {
            Some(array) if array.points == medium.points() || is_named => {
                let start = start_on(array, &medium, notes)?;
                own.start = (wave.dimensions() < 3 || !is_named)
                    .then(|| medium.interpolate(&start, &own.medium));
                Some(start)
            }
            Some(array) => Some(own.medium.interpolate(
                own.start.insert(start_on(array, &own.medium.clone(), notes)?),
                &medium,
            )),
            None => None,
        };
        Ok((
            Shot {
                medium,
                start,
                source: own.source.clone(),
                receivers: own.receivers.clone(),
                ..own
            },
            Some(own),
        ))
    }

    /// A file's source is in the middle unless it is given. A run with a start has a source only if that is given.
    fn source_in(&self, lines: &[Line], is_named: bool) -> Result<Option<Vec<f64>>> {
        if let Some(place) = &self.source {
            let refusal = |reason| {
                Error::invalid("source", join(place.iter().copied().map(Short), ","), reason)
            };
            let on_surface = || {
                let reason = "lies on a free surface, where u = 0, so it would send out nothing; put it below the surface";
                is_on_surface(lines, place).then(|| reason.into())
            };
            return outside(lines, place)
                .or_else(on_surface)
                .map_or(Ok(Some(place.clone())), |reason| Err(refusal(reason)));
        }
        let shares = if is_named { in_box(lines.len(), SOURCE) } else { vec![0.5; lines.len()] };
        Ok(self.initial.is_none().then(|| at_shares(lines, shares)))
    }

    fn receivers_in(&self, medium: &Medium, notes: &mut Notes) -> Result<Vec<Vec<f64>>> {
        let lines = &medium.lines[..];
        let Some(data) = &self.receivers else {
            let shares = |x: f64| {
                if lines.len() == 1 { vec![x] } else { in_box(lines.len(), [x, RECEIVER_DEPTH]) }
            };
            return Ok(unit_centres(RECEIVERS).map(|x| at_shares(lines, shares(x))).collect());
        };
        read_receivers(data, medium, notes)
    }
}

fn read_receivers(data: &Data, medium: &Medium, notes: &mut Notes) -> Result<Vec<Vec<f64>>> {
    let names: Vec<&str> = medium.lines.iter().map(|it| &it.name[..]).collect();
    let places =
        read_places(data, &names, &Measure::of(medium.units.as_deref()), limits::RECEIVERS, notes)?;
    match places
        .iter()
        .enumerate()
        .find_map(|(k, place)| Some((k, place, outside(&medium.lines, place)?)))
    {
        Some((k, place, reason)) => {
            let place = join(place.iter().copied().map(Short), ", ");
            Err(Error::file(
                data.name(),
                format!("its receiver {k} (counting from 0), at ({place}), {reason}"),
            ))
        }
        None => {
            let silent = places.iter().filter(|it| is_on_surface(&medium.lines, it)).count();
            if silent > 0 {
                notes.note(format!("{silent} of the {} receivers lie on a free surface, where u = 0, and record nothing", places.len()));
            }
            Ok(places)
        }
    }
}

fn is_on_surface(lines: &[Line], place: &[f64]) -> bool {
    lines.iter().zip(place).any(|(line, &at)| line.is_on_surface(at))
}

/// The shares of a box of any dimensions for those along x and in depth.
fn in_box(dimensions: usize, [x, depth]: [f64; 2]) -> Vec<f64> {
    [vec![depth], vec![x, depth], vec![x, 0.5, depth]][dimensions - 1].clone()
}

fn at_shares(lines: &[Line], shares: Vec<f64>) -> Vec<f64> {
    lines.iter().zip(shares).map(|(line, share)| line.at(share)).collect()
}

/// Why a place is not in the box, if it is not.
fn outside(lines: &[Line], place: &[f64]) -> Option<String> {
    if place.len() != lines.len() {
        return Some(format!(
            "is no place in {}-D; give {}",
            lines.len(),
            join(lines.iter().map(|it| &it.name), ",")
        ));
    }
    let holds = |line: &Line, at: f64| {
        let [first, last] = [0.0, 1.0].map(|share| line.index(line.at(share)));
        (first - PLACE_ROUNDING..=last + PLACE_ROUNDING).contains(&line.index(at))
    };
    let (line, _) = lines.iter().zip(place).find(|(line, at)| !holds(line, **at))?;
    Some(format!(
        "lies outside the medium, whose {} runs from {} to {}",
        line.name,
        Short(line.at(0.0)),
        Short(line.at(1.0))
    ))
}

/// The first frame of a field that lies on a medium's cells.
fn start_on(
    mut array: crate::data::Gridded,
    medium: &Medium,
    notes: &mut Notes,
) -> Result<Vec<f64>> {
    if array.points != medium.points() {
        let reason = format!(
            "its shape {} is not the medium's ({})",
            array.shape(),
            join(medium.points().iter().rev(), ", ")
        );
        return Err(Error::file(&array.path, reason));
    }
    for (axis, line) in medium.lines.iter().enumerate() {
        if array.coordinate(axis).is_none_or(|it| it.only_counts()) {
            continue;
        }
        array.express(axis, &Measure::of(medium.units.as_deref()), notes)?;
        if array.falls(axis) == Some(line.step > 0.0) {
            array.reverse(axis);
        }
        let places = array.positions(axis).unwrap_or_default();
        if places
            .iter()
            .zip(line.centres())
            .any(|(own, centre)| (own - centre).abs() > 0.05 * line.step.abs())
        {
            let [first, last] =
                [0.5, line.points as f64 - 0.5].map(|k| Short(line.origin + k * line.step));
            return Err(Error::file(
                &array.path,
                format!(
                    "its {} is not the medium's, whose cells have their centres from {first} to {last}",
                    line.name
                ),
            ));
        }
    }
    notes.extend_with_notes((array.frames() > 1).then(|| {
        format!("the run starts at rest from the first of the file's {} frames", array.frames())
    }));
    let values = array.frame(0)?;
    match values.iter().position(|it| it.is_nan()) {
        Some(cell) => {
            Err(array.fault(values[cell], 0, cell, "a start needs a value in every cell"))
        }
        None => Ok(values),
    }
}
