//! Makes a file's flow fit to run on: settles where its speeds lie, its edges, and what becomes of its divergence.

use super::Flow;
use super::atlas::Atlas;
use super::components::Components;
use super::edges::{Crossing, choose_ends};
use super::mesh::Mesh;
use super::placing::choose_placement;
use super::projection::Projector;
use super::recorded::RecordedFlow;
use super::survey::Survey;
use crate::core::{Error, Notes, Result, Short, rounded};
use crate::flux::geometry::{CellKind, Cells, Chart, Ends};
use crate::settings::{Divergence, Placement};

/// The largest share by which a projection that was not asked for may change a flow, if the flux allows divergence.
const MOST_OPTIONAL_CHANGE: f64 = 0.01;
/// The largest such share if the flux needs the divergence removed.
const MOST_NEEDED_CHANGE: f64 = 0.1;

/// What is asked of a file's flow.
pub(crate) struct FlowRequest {
    /// The time of each frame, from the start of the run.
    pub times: Vec<f64>,
    /// The placement that is asked for, and those that the file's coordinates state.
    pub faces: Option<Placement>,
    pub stated: [Option<Placement>; 3],
    pub ends: Vec<Option<Ends>>,
    pub divergence: Option<Divergence>,
    pub allows_divergence: bool,
    pub diffuses: bool,
}

/// A flow, with the cells that it runs in and the treatment of its divergence.
pub(crate) struct PreparedFlow {
    pub flow: Flow,
    pub chart: Chart,
    pub cells: Option<Cells>,
    pub divergence: Divergence,
    pub diverges: bool,
}

pub(crate) fn prepare(
    mut components: Components,
    (survey, mut atlas, chart): (Survey, Atlas, Chart),
    request: FlowRequest,
    notes: &mut Notes,
) -> Result<PreparedFlow> {
    let path = components.path().to_owned();
    if atlas.overlaps && request.ends[0] != Some(Ends::OPEN) {
        let reason = "its grid goes round the earth and overlaps itself; cut the repeated columns off, or give `open = x`";
        return Err(Error::file(&path, reason));
    }
    let mut mesh = Mesh::new(chart, atlas.metrics.take(), &components, &survey);
    settle_mesh(&mut components, (&survey, &atlas), &mut mesh, &request, notes)?;
    let (domain, is_map) = (mesh.chart.run_domain(), mesh.chart.is_map);
    let kinds = mesh.kinds(is_map || !request.diffuses);
    if !kinds.contains(&CellKind::Wet) {
        return Err(Error::file(&path, "all its cells are land; check `select`"));
    }
    let of_file: Vec<CellKind> = mesh.chart.run_cells().map(|cell| kinds[cell]).collect();
    let used = (0..of_file.len()).filter(|&cell| of_file[cell] != CellKind::Land);
    let wet = used.filter(|&cell| of_file[cell] == CellKind::Wet || !is_map);
    if let Some(fault) = mesh.metrics.as_ref().and_then(|it| it.fault(&mesh.chart.domain, wet)) {
        return Err(Error::file(&path, fault));
    }
    let resting = of_file.iter().filter(|&&it| it == CellKind::Still).count();
    if is_map && resting > 0 {
        notes.note(format!("the flow is always 0 at every face of {resting} cells, so nothing enters them, as if they were land"));
    }
    let mut cells =
        mesh.needs_cells().then(|| mesh.cells(&domain, kinds.clone(), atlas.narrowing.as_deref()));
    let mut frames = RecordedFlow::new(components, mesh, request.times.clone());
    let divergence = settle_divergence(&mut frames, cells.as_ref(), (&survey, &request), notes)?;
    let (pace, is_line) = (frames.fastest_pace(), domain.dimensions() == 1);
    let diverges = divergence != Divergence::Project && pace.diverges();
    // In a box, a table's faces would share their weights across cells that nothing enters, unless each line has one speed.
    let has_land = resting > 0 && !is_line && !pace.is_shear();
    if has_land || (diverges && !(is_line && divergence == Divergence::Amount)) {
        cells.get_or_insert_with(|| frames.mesh.cells(&domain, kinds, None));
    }
    let chart = frames.mesh.chart.clone();
    Ok(PreparedFlow { flow: frames.into_flow()?, chart, cells, divergence, diverges })
}

const TOO_DIVERGENT: &str = "its divergence is too large for a transport flux: removing it would change the flow by \
    over 10%; use a monotone flux, which carries a field through the flow as it is, or give `divergence = project`; \
    if the flow should have none, check `faces`, `period` and `axes`";

fn settle_mesh(
    flow: &mut Components,
    (survey, atlas): (&Survey, &Atlas),
    mesh: &mut Mesh,
    request: &FlowRequest,
    notes: &mut Notes,
) -> Result<()> {
    if request.faces.is_some() && !flow.needs_placement() {
        notes.note(
            "the shapes of the components say which faces they are on, so `faces` is not used",
        );
    }
    let stated = if request.faces.is_some() { [None; 3] } else { request.stated };
    let is_unsettled =
        |axis: usize| stated[axis].is_none() && flow.shape(axis)[axis] == flow.points[axis];
    let placement = match request.faces.or(atlas.faces) {
        Some(placement) => {
            let is_news =
                request.faces.is_none() && placement != Placement::Centre && flow.needs_placement();
            if is_news {
                notes.note(format!(
                    "the flow is read with `faces = {placement}`, by its model's conventions"
                ));
            }
            placement
        }
        None if (0..flow.points.len()).any(is_unsettled) => {
            choose_placement(flow, (survey, mesh), (stated, &request.ends), notes)?
        }
        None => Placement::Centre,
    };
    let (placements, is_map) = (flow.placements(placement, stated), mesh.chart.is_map);
    mesh.place(placements.clone(), flow, survey);
    let ends = choose_ends(flow, (survey, mesh), (&request.ends, &atlas.topology), notes)?;
    if !is_map {
        for (axis, &ends) in ends.iter().enumerate() {
            mesh.on_walls[axis] = Crossing::of(flow, survey, mesh, axis).lie_on_walls(ends);
        }
    }
    if ends != mesh.chart.ends {
        mesh.chart.ends = ends;
        mesh.place(placements, flow, survey);
    }
    Ok(())
}

/// Checks every frame, and projects it if that is the treatment.
fn settle_divergence(
    frames: &mut RecordedFlow,
    cells: Option<&Cells>,
    (survey, request): (&Survey, &FlowRequest),
    notes: &mut Notes,
) -> Result<Divergence> {
    let domain = frames.mesh.chart.run_domain();
    let (kept, most) = match (request.divergence, domain.dimensions()) {
        (Some(Divergence::Project), 1) => {
            let reason = "would make a flow on a line uniform; use ratio or amount";
            return Err(Error::invalid("divergence", Divergence::Project, reason));
        }
        (Some(Divergence::Project), _) => (None, Some(f64::INFINITY)),
        (None, 1) => (Some(Divergence::Amount), None),
        (None, _) if request.allows_divergence => {
            (Some(Divergence::Ratio), Some(MOST_OPTIONAL_CHANGE))
        }
        (None, _) => (None, Some(MOST_NEEDED_CHANGE)),
        (asked, _) => (asked, None),
    };
    if let Some(most) = most {
        frames.projector = Some(Projector::new(&domain, cells, &frames.mesh));
        if let Some(share) = frames.check(cells, &survey.sizes, most)? {
            let percent = Short(rounded(100.0 * share, 2));
            if share > 1e-12 {
                notes.note(format!(
                    "the flow is projected onto zero divergence, which changes it by {percent}%"
                ));
            }
            return Ok(Divergence::Project);
        } else if kept.is_none() {
            return Err(Error::file(frames.path(), TOO_DIVERGENT));
        }
        notes.note("removing the flow's divergence would change it by over 1%, so the field is carried as a mixing ratio, which keeps its bounds; `divergence = amount` keeps its total");
        frames.projector = None;
    }
    frames.check(cells, &survey.sizes, f64::INFINITY)?;
    Ok(kept.unwrap_or(Divergence::Project))
}
