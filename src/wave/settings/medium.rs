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

    /// The medium on the grid of a run, and the peak frequency. Where neither settings nor a file fix them, they give
    /// `usual_ppw` points in the slowest peak wavelength.
    pub(crate) fn wave_medium(
        &self,
        dimensions: Option<usize>,
        usual_ppw: f64,
        notes: &mut Notes,
    ) -> Result<(Medium, f64)> {
        let given = self.given_medium(dimensions, notes)?;
        let frequency = self.wave_frequency(&given, usual_ppw)?;
        let medium = match self.run_spacing(&given, frequency, usual_ppw)? {
            Some(spacing) => given.resampled(spacing)?,
            None => given,
        };
        check_resolution(&medium, frequency)?;
        Ok((medium, frequency))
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
        for line in medium.lines.iter().filter(|it| it.edges[it.top] == WaveEdge::Wall) {
            let surface = line.at(line.top as f64);
            if !differs(surface.abs(), 0.5 * medium.spacing()) {
                let (name, surface) = (&line.name, Short(surface));
                notes.note(format!("the free surface lies at {name} = {surface}, half a cell beyond the values at 0; `period` makes the box start at 0"));
            }
        }
        Ok(medium)
    }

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
            let side = if points.single().is_some() {
                lengths.iter().copied().fold(f64::INFINITY, f64::min)
            } else {
                lengths[0]
            };
            let spacing = side / positive("points", counts[0] as f64)?;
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
                    "fits no grid of square cells between these edges, where the next has {}; leave an edge open",
                    Short(ppw * count / cells)
                );
                return Err(Error::invalid("peak-ppw", Short(ppw), reason));
            }
            given.common_length() / count
        } else {
            return Ok(None);
        };
        Ok(Some(spacing)
            .filter(|&it| self.named_medium().is_some() || differs(it, given.spacing())))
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
                lines[place].edges = [edge; 2];
            }
        }
        if let Some(last) = lines.last_mut().filter(|_| self.free_surface == Some(true)) {
            if last.edges[0] == WaveEdge::Periodic {
                return Err(Error::invalid(
                    "free-surface",
                    "is given,",
                    format!("but {} is periodic", last.name),
                ));
            }
            last.edges[last.top] = WaveEdge::Wall;
        }
        Ok(())
    }
}

pub(super) fn check_resolution(medium: &Medium, frequency: f64) -> Result<()> {
    let ppw = medium.slowest / (frequency * medium.spacing());
    if (2.0..=1e3).contains(&ppw) {
        return Ok(());
    }
    let (slowest, spacing, ppw) = (Short(medium.slowest), Short(medium.spacing()), Short(ppw));
    let reason = format!(
        "has {ppw} points in a wavelength, at the slowest speed of {slowest} on cells of {spacing}, where 2 to 1,000 are allowed; check the units, or give `peak_ppw`"
    );
    Err(Error::invalid("frequency", Short(frequency), reason))
}
