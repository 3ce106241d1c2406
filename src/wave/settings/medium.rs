//! The medium that settings describe: which medium it is, its edges, and the grid of the run.

use crate::core::{Error, Notes, Result, Short, differs, join, positive};
use crate::data::Axis;
use crate::settings::Settings;
use crate::wave::grid::{Line, WaveEdge};
use crate::wave::medium::{Medium, NamedMedium};

impl Settings {
    /// The standard medium that is asked for, unless the medium is a file. A name wins over a file of that name.
    pub(crate) fn named_medium(&self) -> Option<NamedMedium> {
        self.medium
            .as_ref()
            .map_or(Some(NamedMedium::Smooth), |data| data.path()?.to_str()?.parse().ok())
    }

    /// The medium on its own grid.
    pub(crate) fn given_medium(
        &self,
        dimensions: Option<usize>,
        notes: &mut Notes,
    ) -> Result<Medium> {
        self.check_wave_equation()?;
        let mut medium = match self.named_medium() {
            Some(name) => {
                if let Some(key) =
                    self.given().find(|key| ["spacing", "period"].contains(&key.name))
                {
                    return Err(key.refusal(format!(
                        "the medium {name} has its own size; give `points` or `peak_ppw`"
                    )));
                }
                name.medium(dimensions.unwrap_or(2))
            }
            None => self.read_medium(dimensions, notes)?,
        };
        self.set_edges(&mut medium.lines)?;
        Ok(medium)
    }

    /// The peak frequency. Unless it is given, a file's grid has `usual_ppw` points in its slowest wavelength.
    pub(crate) fn wave_frequency(&self, given: &Medium, usual_ppw: f64) -> Result<f64> {
        match (self.frequency, self.named_medium()) {
            (Some(frequency), _) => positive("frequency", frequency),
            (None, Some(_)) => Ok(1.0),
            (None, None) => Ok(given.slowest / (usual_ppw * given.spacing())),
        }
    }

    /// The size of a run's cells, unless the run is on a file's own.
    pub(crate) fn run_spacing(
        &self,
        given: &Medium,
        frequency: f64,
        usual_ppw: f64,
    ) -> Result<Option<f64>> {
        let spacing = if let Some(points) = &self.points {
            let lengths: Vec<f64> = given.lines.iter().map(Line::length).collect();
            let counts = points.each("points", lengths.len())?;
            let shortest = given.lines.iter().min_by(|a, b| a.length().total_cmp(&b.length()));
            let side = match (points.single(), shortest) {
                (Some(_), Some(shortest)) => shortest,
                _ => &given.lines[0],
            };
            let spacing = side.length() / positive("points", side.span(counts[0]))?;
            let (lines, fits) = (given.lines_at(spacing), given.common_length() / spacing);
            let is_closed = given.lines.iter().any(|it| !it.edges.contains(&WaveEdge::Open));
            if is_closed && differs(fits, fits.round())
                || points.single().is_none() && lines.iter().map(|it| it.points).ne(counts)
            {
                let reason = format!(
                    "does not fill the box of {} with square cells",
                    join(lengths.into_iter().map(Short), " by ")
                );
                return Err(Error::invalid("points", points, reason));
            }
            spacing
        } else if let Some(ppw) = self.peak_ppw.or(self.named_medium().map(|_| usual_ppw)) {
            let cells =
                given.common_length() * positive("peak-ppw", ppw)? * frequency / given.slowest;
            let count = (cells - 1e-6).ceil().max(1.0);
            if count > 1.25 * cells {
                let reason = format!(
                    "fits no grid of square cells between these edges, where the next has {}; leave an edge open, or give the size of the box as `period`",
                    Short(ppw * count / cells)
                );
                return Err(Error::invalid("peak-ppw", Short(ppw), reason));
            }
            given.common_length() / count
        } else {
            return Ok(None);
        };
        Ok((self.named_medium().is_some() || differs(spacing, given.spacing())).then_some(spacing))
    }

    fn set_edges(&self, lines: &mut [Line]) -> Result<()> {
        let mut taken = Vec::new();
        let asked = [
            ("walls", &self.walls, WaveEdge::Wall),
            ("open", &self.open, WaveEdge::Open),
            ("periodic", &self.periodic, WaveEdge::Periodic),
        ];
        for (name, axes, edge) in asked {
            for &axis in axes.iter().flatten() {
                // In a plane, the second axis goes by either name.
                let second =
                    (lines.len() == 2 && matches!(axis, Axis::Y | Axis::Z) && lines[0].name == "x")
                        .then_some(1);
                let Some(place) =
                    lines.iter().position(|it| it.name == axis.to_string()).or(second)
                else {
                    return Err(Error::invalid(
                        name,
                        axis,
                        format!(
                            "is no axis of the medium, which has {}",
                            join(lines.iter().map(|it| &it.name), ", ")
                        ),
                    ));
                };
                if taken.contains(&place) {
                    return Err(Error::invalid(
                        name,
                        axis,
                        "has been given its edges already; name each axis once",
                    ));
                }
                taken.push(place);
                let line = &mut lines[place];
                line.edges = [if edge == WaveEdge::Wall { line.wall() } else { edge }; 2];
            }
        }
        if let (Some(true), Some(last)) = (self.free_surface, lines.last_mut()) {
            if last.edges[0] == WaveEdge::Periodic {
                return Err(Error::invalid(
                    "free-surface",
                    "is given,",
                    format!("but {} is periodic", last.name),
                ));
            }
            last.edges[last.top] = last.wall();
        }
        match lines
            .iter()
            .find(|line| line.edges.contains(&WaveEdge::Node) && line.span(line.points) <= 1.0)
        {
            Some(line) => Err(Error::invalid(
                "medium",
                format!("has {} values along {},", line.points, line.name),
                "all of which lie on a free surface; give more, or leave that axis open",
            )),
            None => Ok(()),
        }
    }
}

/// The medium on a run's cells, unless those are its own. The run must resolve the peak wavelength.
pub(super) fn on_run_grid(
    given: &Medium,
    spacing: Option<f64>,
    frequency: f64,
) -> Result<Option<Medium>> {
    let resampled = spacing.map(|it| given.resampled(it)).transpose()?;
    let medium = resampled.as_ref().unwrap_or(given);
    let ppw = medium.slowest / (frequency * medium.spacing());
    if (2.0..=1e3).contains(&ppw) {
        return Ok(resampled);
    }
    let (slowest, spacing, ppw) = (Short(medium.slowest), Short(medium.spacing()), Short(ppw));
    let reason = format!(
        "has {ppw} points in a wavelength, at the slowest speed of {slowest} on cells of {spacing}, where 2 to 1,000 are allowed; check the units, or give `peak_ppw`"
    );
    Err(Error::invalid("frequency", Short(frequency), reason))
}
