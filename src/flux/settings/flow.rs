//! The flow that settings describe: a named one in a box, or a file's with its own cells.

use crate::core::{Error, Notes, Result, finite};
use crate::data::{ArrayId, Entries, GridFile, Gridded};
use crate::flux::flow::{
    Atlas, Companions, Components, Curvilinear, FlowRequest, ModelMetrics, NamedFlow, PreparedFlow,
    Sources, Survey, convert_coordinates, masked_land, prepare,
};
use crate::flux::geometry::{Chart, Domain};
use crate::settings::{Divergence, Settings, Shape};

pub(super) enum FlowSource {
    Named(NamedFlow),
    File(Box<FileFlow>),
}

pub(super) struct FileFlow {
    file: GridFile,
    pub components: Components,
    curved: Option<Curvilinear>,
    /// The columns by which the longitudes have been rolled.
    rolled: usize,
}

impl FlowSource {
    pub(super) fn dimensions(&self) -> usize {
        match self {
            Self::Named(name) => name.dimensions(),
            Self::File(flow) => flow.components.points.len(),
        }
    }

    /// Gives a field the longitudes and latitudes that its file has beside it. They must be the flow's.
    pub(super) fn locate(
        &self,
        companions: Companions,
        (id, field): (ArrayId, Gridded),
    ) -> Result<Gridded> {
        let is_placed = |it: &Gridded| {
            (0..2).all(|axis| it.coordinate(axis).is_some_and(|it| !it.only_counts()))
        };
        let flow = match self {
            Self::File(flow) if flow.curved.is_some() || flow.components.is_in_degrees(None) => {
                flow
            }
            Self::File(_) | Self::Named(_) => return Ok(field),
        };
        if is_placed(&field) && is_placed(flow.components.first()) {
            return Ok(field);
        }
        let was_placed = is_placed(&field);
        let (field, grid) = Curvilinear::of_field(companions, (id, field))?;
        let fits = match (&flow.curved, grid) {
            (Some(curved), Some(grid)) => curved.coincides(&grid),
            (Some(_), None) => was_placed == is_placed(&field),
            (None, grid) => grid.is_none(),
        };
        let reason = "its longitudes and latitudes are not the flow's, cell by cell; save both on one grid, in one order";
        if fits { Ok(field) } else { Err(Error::file(&field.path, reason)) }
    }
}

impl Settings {
    pub(super) fn source(&self, entries: &mut Entries, notes: &mut Notes) -> Result<FlowSource> {
        let Some(data) = &self.flow else {
            let is_line = self.shape == Some(Shape::JiangShu);
            return Ok(FlowSource::Named(if is_line {
                NamedFlow::Uniform
            } else {
                NamedFlow::Rotation
            }));
        };
        match data.path().and_then(|path| Some((path, path.to_str()?.parse::<NamedFlow>()))) {
            Some((_, Ok(name))) => return Ok(FlowSource::Named(name)),
            Some((path, Err(Error::Invalid { setting, reason })))
                if path.extension().is_none() && !path.exists() =>
            {
                return Err(Error::Invalid { setting, reason: reason + ", or a file" });
            }
            _ => {}
        }
        let (file, axes) = (GridFile::open(data, None, entries)?, self.axes.as_deref());
        if self.initial.is_none() && self.reference.is_none() {
            entries.check_known()?;
        }
        let mut components = Components::open(&file, self.flow_variables.as_deref(), axes, notes)?;
        components.ids.iter().try_for_each(|&array| file.take_entries(array, entries, notes))?;
        let companions = Companions { file: &file, axes };
        let curved = Curvilinear::read(companions, &mut components)?;
        let is_on_a_map = components.is_in_degrees(None)
            || curved.is_some()
            || ModelMetrics::find(companions, &components).is_some();
        components.check_directions(notes)?;
        components.read_units(is_on_a_map && self.period.is_none(), notes)?;
        Ok(FlowSource::File(Box::new(FileFlow { file, components, curved, rolled: 0 })))
    }

    /// Puts a field and a flow on the same axes.
    pub(super) fn align(
        &self,
        source: &mut FlowSource,
        mut field: Option<&mut Gridded>,
        notes: &mut Notes,
    ) -> Result<()> {
        match (source, field.as_deref_mut()) {
            (FlowSource::File(flow), array) => {
                if let Some(array) = &array {
                    flow.components.check_clock(array, self.frame_dt)?;
                }
                flow.components.align(array, notes)?;
                self.match_ends(&mut flow.components, field.as_deref_mut(), notes)?;
                if let Some(field) = field.as_deref() {
                    Self::check_cells(&flow.components, field)?;
                }
                flow.rolled = flow.components.roll_longitudes(field);
                Ok(())
            }
            (FlowSource::Named(name), Some(array)) => {
                convert_coordinates(array, false, array.frames() > 1, notes)?;
                let Some(axis) =
                    (0..name.dimensions()).find(|&axis| array.falls(axis) == Some(true))
                else {
                    return Ok(());
                };
                let reason = format!(
                    "its {} decreases, and a named flow needs coordinates that increase; reverse that axis",
                    array.axis_name(axis)
                );
                Err(Error::file(&array.path, reason))
            }
            (FlowSource::Named(_), None) => Ok(()),
        }
    }

    /// The speed of the uniform flow, in periods a unit of time.
    pub(super) fn uniform_speed(&self, domain: &Domain) -> Result<f64> {
        Ok(finite("speed", self.speed.unwrap_or(1.0))? / domain.lines[0].period)
    }

    /// A named flow, from the time `start` on.
    pub(super) fn named_flow(
        &self,
        name: NamedFlow,
        (field, start): (Option<&Gridded>, f64),
        notes: &mut Notes,
    ) -> Result<PreparedFlow> {
        let domain = self.domain(name.dimensions(), (None, field), None, notes)?;
        let divergence =
            if name.dimensions() == 1 { Divergence::Amount } else { Divergence::Project };
        if let Some(other) = self.divergence.filter(|&it| it != divergence) {
            return Err(Error::invalid(
                "divergence",
                other,
                format!("applies only to a flow from a file; {name} has {divergence}"),
            ));
        }
        let flow = name.flow(&domain, self.uniform_speed(&domain)?, start)?;
        let mut chart = Chart::of_box(&domain);
        if let Some(field) = field {
            chart.take_coordinates(|axis| (field.axes[axis].0, field.coordinate(axis)));
        }
        Ok(PreparedFlow {
            flow,
            chart,
            cells: None,
            divergence,
            diverges: name == NamedFlow::Varying,
        })
    }

    /// A file's flow, for a flux that `allows_divergence` or not.
    pub(super) fn file_flow(
        &self,
        FileFlow { file, mut components, curved, rolled }: FileFlow,
        (times, field): (Vec<f64>, Option<&Gridded>),
        allows_divergence: bool,
        notes: &mut Notes,
    ) -> Result<PreparedFlow> {
        let companions = Companions { file: &file, axes: self.axes.as_deref() };
        // The flow's axes may have been reversed or cut since the places were read.
        let curved =
            curved.map(|_| Curvilinear::read(companions, &mut components)).transpose()?.flatten();
        if self.period.is_none()
            && let Some(curved) = &curved
        {
            curved.turn(companions, &mut components, notes)?;
        }
        let is_masked = masked_land(companions, &mut components, notes)?;
        let survey = Survey::of(&mut components, is_masked)?;
        let (flow, stated) = (&components, components.stated_faces(field)?);
        let sources = Sources {
            companions,
            flow,
            field,
            survey: &survey,
            stated,
            has_period: self.period.is_some(),
        };
        let mut atlas = Atlas::of(sources, curved, notes)?;
        let lengths = atlas.metrics.as_ref().map(|it| it.lengths(&flow.points));
        let domain = self.domain(flow.points.len(), (Some(flow), field), lengths, notes)?;
        let chart = Chart { rolled, ..atlas.chart(&domain, flow, field) };
        let request = FlowRequest {
            ends: self.asked_ends(&chart.axes.iter().map(|it| it.role).collect::<Vec<_>>())?,
            faces: self.faces,
            divergence: self.divergence,
            diffuses: self.diffusivity.is_some_and(|it| it > 0.0),
            times,
            stated,
            allows_divergence,
        };
        prepare(components, (survey, atlas, chart), request, notes)
    }
}
