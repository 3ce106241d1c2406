//! The frames of a file's flow in time, which are read and made fit to run on as they are needed.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use super::components::Components;
use super::mesh::Mesh;
use super::projection::{Projected, Projector};
use super::{Flow, Pace};
use crate::core::{Error, Result, cancel, max_norm};
use crate::flux::geometry::{Cells, Domain, Faces, WeightedFlow};

pub(crate) struct RecordedFlow {
    components: Components,
    pub(super) mesh: Mesh,
    domain: Domain,
    /// What removes the divergence, if it is removed.
    pub(super) projector: Option<Projector>,
    /// The time of each frame, from the start of the run.
    times: Vec<f64>,
    paces: Vec<Pace>,
    latest: VecDeque<(usize, Arc<Faces>)>,
}

impl RecordedFlow {
    pub(super) fn new(components: Components, mesh: Mesh, times: Vec<f64>) -> Self {
        let (domain, paces, latest) = (mesh.chart.run_domain(), Vec::new(), VecDeque::new());
        Self { components, mesh, domain, projector: None, times, paces, latest }
    }

    /// Finds the pace of every frame, and returns the largest share by which the projection changes a frame, or
    /// `None` once that share is above `most`. `sizes` has each frame's 2-norm.
    pub(super) fn check(
        &mut self,
        cells: Option<&Cells>,
        sizes: &[f64],
        most: f64,
    ) -> Result<Option<f64>> {
        // A frame that is nearly still may be all noise.
        let (least, mut largest) = (0.05 * max_norm(sizes.iter().copied()), 0f64);
        self.paces.clear();
        for (number, &size) in sizes.iter().enumerate() {
            cancel::check()?;
            let weight = if size < least { size / least } else { 1.0 };
            let Some((faces, share)) = self.projected_frame(number, most / weight)? else {
                return Ok(None);
            };
            largest = largest.max(share * weight);
            self.paces.push(Pace::of(&self.domain, cells, &faces));
            self.latest = [(number, Arc::new(faces))].into();
        }
        Ok(Some(largest))
    }

    pub(super) fn into_flow(mut self) -> Result<Flow> {
        Ok(match self.times.len() {
            1 => Flow::Steady(self.frame(0)?, self.paces[0]),
            _ => Flow::Recorded(Box::new(RefCell::new(self))),
        })
    }

    /// A frame as it is run, and the share by which the projection has changed it, unless that is above `most`.
    fn projected_frame(&mut self, number: usize, most: f64) -> Result<Option<(Faces, f64)>> {
        let mut faces = self.mesh.volumes(self.components.frame(number)?);
        let refuse = |reason| Err(Error::file(self.components.path(), reason));
        if max_norm(faces.iter().flatten().copied()) > 1e150 {
            return refuse("its speeds overflow; use other units");
        }
        if !self.mesh.needs_cells() && Pace::of(&self.domain, None, &faces).is_shear() {
            // The flow will be run as one speed on each line, so rounding must leave no other.
            for (axis, speeds) in faces.iter_mut().enumerate() {
                self.domain.for_each_pair(axis, |cell, last| speeds[cell] = speeds[last]);
            }
        }
        match self
            .projector
            .as_mut()
            .map(|it| it.project(&mut faces, &self.mesh, most))
            .transpose()?
        {
            None => Ok(Some((faces, 0.0))),
            Some(Projected::By(share)) => Ok(Some((faces, share))),
            Some(Projected::TooFar) => Ok(None),
            Some(Projected::Failed) => refuse(
                "its divergence cannot be removed to rounding, since its cells are so much thinner along one axis \
                 than along another; check `period`, or keep the divergence with `divergence = ratio`",
            ),
        }
    }

    fn frame(&mut self, number: usize) -> Result<Arc<Faces>> {
        if let Some((_, faces)) = self.latest.iter().find(|it| it.0 == number) {
            return Ok(faces.clone());
        }
        let faces = Arc::new(
            self.projected_frame(number, f64::INFINITY)?.expect("no change is above infinity").0,
        );
        self.latest.truncate(2);
        self.latest.push_front((number, faces.clone()));
        Ok(faces)
    }

    /// The frame that begins the span in which a time lies.
    fn before(&self, time: f64) -> usize {
        self.times.partition_point(|&it| it < time).clamp(1, self.times.len() - 1) - 1
    }

    pub(super) fn at(&mut self, time: f64) -> Result<WeightedFlow> {
        let first = self.before(time);
        let share = (time - self.times[first]) / (self.times[first + 1] - self.times[first]);
        let share = share.clamp(0.0, 1.0);
        Ok(WeightedFlow(vec![(1.0 - share, self.frame(first)?), (share, self.frame(first + 1)?)]))
    }

    /// The mean over a step, which is exact for the straight lines between the frames.
    pub(super) fn over(&mut self, start: f64, dt: f64) -> Result<WeightedFlow> {
        let (end, mut from, mut mean) = (start + dt, start, WeightedFlow::default());
        for frame in self.times.partition_point(|&it| it <= start)..self.times.len() {
            let to = self.times[frame];
            // A frame that rounding puts just inside the step would be read for nothing.
            if to >= end - 1e-9 * dt {
                break;
            } else if to > start + 1e-9 * dt {
                mean = mean.plus((to - from) / dt, &self.at(0.5 * (from + to))?);
                from = to;
            }
        }
        Ok(mean.plus(
            if from == start { 1.0 } else { (end - from) / dt },
            &self.at(0.5 * (from + end))?,
        ))
    }

    /// Frames per unit of time. The two gaps at a run's ends are left out if that gives more, since they may be long.
    pub(super) fn frame_rate(&self, until: f64) -> f64 {
        let (first, last) = (self.before(f64::MIN_POSITIVE), self.before(until) + 1);
        let gaps = last.saturating_sub(first) as f64;
        let span = (self.times[last] - self.times[first]).max(f64::MIN_POSITIVE);
        (gaps / span).max((gaps - 2.0) / until)
    }

    pub(super) fn path(&self) -> &std::path::Path {
        self.components.path()
    }

    /// The pace of all the frames.
    pub(super) fn fastest_pace(&self) -> Pace {
        self.paces.iter().copied().fold(Pace::default(), Pace::max)
    }

    pub(super) fn pace(&self, until: f64) -> (Pace, [f64; 2]) {
        let used = self.before(f64::MIN_POSITIVE)..=self.before(until) + 1;
        let peaks = [Pace::fastest, |pace: &Pace| pace.strain].map(|size| {
            let peak = used.clone().max_by_key(|&k| size(&self.paces[k]).to_bits());
            self.times[peak.unwrap_or(0)].clamp(0.0, until)
        });
        (self.paces[used].iter().copied().fold(Pace::default(), Pace::max), peaks)
    }

    pub(super) fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }
}
