//! What kind of grid a flow's files describe: a box, uneven cells, a sphere, or a model's own map.

use super::companions::Companions;
use super::components::Components;
use super::curvilinear::Curvilinear;
use super::edges::AxisTopology;
use super::graticule::Graticule;
use super::metrics::{Metrics, cell_edges, widths_between};
use super::model_metrics::{ModelMetrics, in_metres};
use super::survey::Survey;
use crate::core::{Error, Notes, Result};
use crate::data::{Axis, Coordinate, Gridded};
use crate::flux::geometry::{Chart, Domain};
use crate::settings::Placement;

/// A flow's grid, apart from its boundaries and its land.
pub(crate) struct Atlas {
    /// The sizes of the cells, unless all are equal.
    pub metrics: Option<Metrics>,
    pub(super) topology: Vec<AxisTopology>,
    /// On a sphere, the [narrowing](Graticule::narrowing) of each row of a level.
    pub(super) narrowing: Option<Vec<f64>>,
    /// Where a model's own convention puts its speeds.
    pub(super) faces: Option<Placement>,
    /// Whether the grid goes round the earth and repeats some columns.
    pub(super) overlaps: bool,
    lon_lat: Option<[Vec<f64>; 2]>,
    is_map: bool,
}

/// What an [`Atlas`] is made from.
pub(crate) struct Sources<'a> {
    pub companions: Companions<'a>,
    pub flow: &'a Components,
    pub field: Option<&'a Gridded>,
    pub survey: &'a Survey,
    pub stated: [Option<Placement>; 3],
    /// Whether the size of the box is given, which makes it flat.
    pub has_period: bool,
}

impl Components {
    /// Whether the first two axes are a longitude and a latitude.
    pub(crate) fn is_in_degrees(&self, field: Option<&Gridded>) -> bool {
        let is_it = |axis: usize, role: Axis| {
            self.first().axes.get(axis).is_some_and(|it| it.0 == role)
                && self.cell_coordinate(axis, field).is_some_and(Coordinate::is_in_degrees)
        };
        is_it(0, Axis::X) && is_it(1, Axis::Y)
    }

    /// Whether an axis is vertical: it is z in a slice, or a z of which the file gives a direction, units or another
    /// name.
    fn is_vertical(&self, axis: usize) -> bool {
        let says_so = |it: &Coordinate| {
            it.sense.is_some()
                || it.measure.units.is_some()
                || !it.name.to_lowercase().starts_with('z')
        };
        let is_upward = self.arrays.get(axis).is_some_and(|it| it.direction.1.is_some());
        self.first().axes[axis].0 == Axis::Z
            && (axis < 2 || is_upward || self.cell_coordinate(axis, None).is_some_and(says_so))
    }
}

impl Atlas {
    pub(crate) fn of(
        sources: Sources,
        curved: Option<Curvilinear>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let Sources { companions, flow, field, stated, has_period, .. } = sources;
        let (axes, coordinate) = (0..flow.points.len(), |axis| flow.cell_coordinate(axis, field));
        let model = ModelMetrics::find(companions, flow);
        let edges = axes.clone().map(|axis| cell_edges(flow, axis, (field, stated[axis])));
        let edges = edges.collect::<Result<Vec<_>>>()?;
        let uneven = axes.clone().find(|&axis| coordinate(axis).is_some_and(|it| !it.is_even()));
        let graticule = match &edges[..] {
            [Some(lon), Some(lat), ..] if flow.is_in_degrees(field) => {
                Some(Graticule::new(lon.clone(), lat.clone()))
            }
            _ => None,
        };
        if flow.is_stream()
            && !has_period
            && graticule.as_ref().is_some_and(Graticule::lacks_its_last_meridian)
        {
            let reason = "its stream function goes round the earth, and needs the corners at both ends; repeat its first longitude a turn later";
            return Err(Error::file(flow.path(), reason));
        }
        let is_geographic = graticule.is_some() || curved.is_some() || model.is_some();
        let seam =
            if graticule.is_none() { curved.as_ref().and_then(Curvilinear::seam) } else { None };
        let topology = axes.map(|axis| AxisTopology {
            goes_round: axis == 0
                && (seam == Some(1) || graticule.as_ref().is_some_and(Graticule::goes_round)),
            poles: match &graticule {
                Some(graticule) if axis == 1 && !has_period => graticule.poles(),
                _ => [false; 2],
            },
            folds: match &curved {
                Some(curved) if axis == 1 && seam.is_some() => curved.folds(),
                _ => [false; 2],
            },
            never_joins: is_geographic
                || flow.is_vertical(axis)
                || coordinate(axis).is_some_and(Coordinate::is_in_degrees),
        });
        let is_staggered = flow
            .arrays
            .iter()
            .any(|it| it.dimensions.iter().any(|name| ["xi_u", "eta_v"].contains(&&**name)));
        // NEMO writes each component on its own grid, to its own file.
        let are_apart =
            flow.ids.first_chunk().is_some_and(|&[u, v]| !companions.file.are_in_one_file(u, v));
        let is_nemo = are_apart && matches!(model, Some(ModelMetrics::Nemo(_, Some(_))));
        let mut atlas = Self {
            metrics: None,
            topology: topology.collect(),
            narrowing: None,
            faces: if flow.turns.is_empty() {
                (is_staggered || is_nemo).then_some(Placement::Right)
            } else {
                Some(Placement::Centre)
            },
            overlaps: seam.is_some_and(|it| it < 1)
                || graticule.as_ref().is_some_and(|it| !it.goes_round() && it.span() > 360.0),
            lon_lat: None,
            is_map: is_geographic && !has_period,
        };
        if has_period && (uneven.is_some() || model.is_some()) {
            let what = uneven
                .map_or("model's metrics give each cell its own size".into(), |axis| {
                    format!("{} is not evenly spaced", flow.first().axis_name(axis))
                });
            return Err(Error::invalid(
                "period",
                "is given,",
                format!("but the flow's {what}; leave it out"),
            ));
        } else if has_period {
            return Ok(atlas);
        }
        atlas.metrics = match (&graticule, &model) {
            _ if !is_geographic => uneven.map(|_| flat_metrics(&sources, &edges)).transpose()?,
            (Some(graticule), _) if graticule.lat.iter().any(|it| it.abs() > 90.0) => {
                return Err(Error::file(
                    flow.path(),
                    "its latitudes pass 90°; check `axes`, or give `period` for a flat box",
                ));
            }
            (_, Some(model)) => {
                Some(model.read((companions, flow), layers(&sources, &edges)?, notes)?)
            }
            (Some(graticule), _) => {
                Some(graticule.metrics(flow.points.iter().product(), layers(&sources, &edges)?))
            }
            _ => curved
                .as_ref()
                .map(|it| curved_metrics(&sources, it, &edges, notes))
                .transpose()?
                .flatten(),
        };
        atlas.add_depth(&sources, &edges, notes)?;
        atlas.narrowing = graticule.as_ref().map(Graticule::narrowing);
        atlas.lon_lat = curved.map(|it| it.lon_lat);
        Ok(atlas)
    }

    /// Gives each cell the depth of its column, if the flow is a mean over the depth and the files have that depth.
    fn add_depth(
        &mut self,
        sources: &Sources,
        edges: &[Option<Vec<f64>>],
        notes: &mut Notes,
    ) -> Result<()> {
        let Sources { companions, flow, .. } = *sources;
        let is_mean =
            flow.first().name == "ubar" || flow.first().standard_name.contains("barotropic");
        if !is_mean || flow.points.len() != 2 {
            return Ok(());
        }
        let by_name =
            companions.file.arrays().find(|it| it.1.standard_name.starts_with("sea_floor_depth"));
        let Some(depth) = by_name.map(|it| it.0).or(companions.file.find("h")) else {
            return Ok(());
        };
        let mut metrics = self.metrics.take().map_or_else(|| flat_metrics(sources, edges), Ok)?;
        metrics.thicken(&in_metres(companions, flow, depth, 1)?);
        notes.note(format!(
            "the flow is a mean over the depth, so each cell is as thick as {}",
            companions.file.variable(depth).name
        ));
        self.metrics = Some(metrics);
        Ok(())
    }

    /// The chart of these cells, as yet with no land and with all ends joined.
    pub(crate) fn chart(
        &mut self,
        domain: &Domain,
        flow: &Components,
        field: Option<&Gridded>,
    ) -> Chart {
        let mut chart = Chart::of_box(domain);
        chart.take_coordinates(|axis| {
            (flow.first().axes[axis].0, flow.cell_coordinate(axis, field))
        });
        Chart {
            is_sphere: self.narrowing.is_some(),
            lon_lat: self.lon_lat.take(),
            is_map: self.is_map,
            is_uneven: self.metrics.is_some(),
            ..chart
        }
    }
}

/// The widths along an axis that is a length.
fn straight_widths(sources: &Sources, edges: &[Option<Vec<f64>>], axis: usize) -> Result<Vec<f64>> {
    let Sources { flow, field, .. } = *sources;
    flow.check_length(axis, field)?;
    let missing = || {
        let reason = format!(
            "its cells are uneven, and its {} has no coordinate; save one",
            flow.first().axis_name(axis)
        );
        Error::file(flow.path(), reason)
    };
    Ok(widths_between(
        edges[axis].as_ref().ok_or_else(missing)?,
        flow.points[..axis].iter().product(),
    ))
}

fn flat_metrics(sources: &Sources, edges: &[Option<Vec<f64>>]) -> Result<Metrics> {
    let widths = (0..edges.len()).map(|axis| straight_widths(sources, edges, axis));
    Ok(Metrics::of_boxes(sources.flow.points.iter().product(), widths.collect::<Result<_>>()?))
}

/// The thickness of each level of a map in three dimensions.
fn layers(sources: &Sources, edges: &[Option<Vec<f64>>]) -> Result<Option<Vec<f64>>> {
    let Sources { flow, field, .. } = *sources;
    if edges.len() < 3 {
        return Ok(None);
    }
    let is_length = |it: &Coordinate| {
        it.measure.unit().is_some_and(|it| it.is(1, 0))
            || (it.measure.units.is_none() && it.name.to_lowercase().starts_with("depth"))
    };
    if !flow.cell_coordinate(2, field).is_some_and(is_length) {
        let reason = "its levels are not depths or heights with units of length, and others, such as those that follow the terrain, are not served; take one level with `select`";
        return Err(Error::file(flow.path(), reason));
    }
    // A level of a sea that lies at the surface has half a cell.
    let (mut edges, is_depth) = (edges.to_vec(), |it: &Coordinate| {
        it.sense == Some(-1.0) && it.values.iter().all(|&it| it >= 0.0)
    });
    if flow.cell_coordinate(2, field).is_some_and(is_depth) {
        edges[2].iter_mut().flatten().for_each(|edge| *edge = edge.max(0.0));
    }
    straight_widths(sources, &edges, 2).map(Some)
}

fn curved_metrics(
    sources: &Sources,
    grid: &Curvilinear,
    edges: &[Option<Vec<f64>>],
    notes: &mut Notes,
) -> Result<Option<Metrics>> {
    let Sources { flow, field, survey, .. } = *sources;
    let is_length = |axis: usize| {
        flow.cell_coordinate(axis, field)
            .is_some_and(|it| it.measure.unit().is_some_and(|it| it.is(1, 0)))
    };
    let spacing = |axis: usize| edges[axis].as_ref().map_or(0.0, |it| (it[1] - it[0]).abs());
    let spacings = (is_length(0) && is_length(1)).then(|| [0, 1].map(spacing));
    let Some(widths) = grid.sizes(&survey.is_blank(flow), spacings) else {
        let is_even = (0..edges.len())
            .all(|axis| flow.cell_coordinate(axis, field).is_none_or(Coordinate::is_even));
        return (!is_even).then(|| flat_metrics(sources, edges)).transpose();
    };
    notes.note("the cells have the sizes that their longitudes and latitudes give");
    let widths = widths.into_iter().chain(layers(sources, edges)?).collect();
    Ok(Some(Metrics::of_boxes(flow.points.iter().product(), widths)))
}
