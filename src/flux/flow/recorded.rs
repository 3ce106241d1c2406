//! A file's flow, made fit to run on: at the faces, closed at the walls, and without divergence.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use super::components::Components;
use super::projection::{divergence, project, sizes};
use super::staggering::stagger;
use super::{Flow, Pace, leak_error};
use crate::core::{Error, Notes, Result, Short, norm, rounded};
use crate::data::AXIS_NAMES;
use crate::flux::geometry::{Domain, Faces, WeightedFlow};
use crate::settings::Placement;

/// The largest correction that is made, as a share of a frame, both in root mean square.
const MOST_CORRECTION: f64 = 0.1;
/// The share of the top speed that may cross a wall: at a face, and as centres extrapolate it.
const MOST_LEAK: [f64; 2] = [1e-3, 0.1];

/// The frames of a flow, which are read as they are needed.
pub(crate) struct RecordedFlow {
    components: Components,
    domain: Domain,
    /// Where each component's values lie.
    placements: [Placement; 3],
    /// The time of each frame, from the start of the run.
    times: Vec<f64>,
    paces: Vec<Pace>,
    latest: VecDeque<(usize, Arc<Faces>)>,
}

/// What a frame was like before it was mended.
struct Faults {
    leaks: [f64; 3],
    sizes: [f64; 2],
    corrections: [f64; 2],
}

/// Checks every frame. `times` count from the start of the run. The `placement` that is asked for comes before the
/// `stated` ones.
pub(crate) fn record(
    components: Components,
    domain: &Domain,
    times: Vec<f64>,
    (placement, stated): (Option<Placement>, [Option<Placement>; 3]),
    notes: &mut Notes,
) -> Result<Flow> {
    let (domain, paces, latest) = (domain.clone(), Vec::new(), VecDeque::new());
    let is_open = placement.is_none()
        && components.needs_placement()
        && stated[..domain.dimensions()].contains(&None);
    if placement.is_some() && !components.needs_placement() {
        notes.note("the flow has both end faces, so `faces` is not used");
    }
    let stated = if placement.is_some() { [None; 3] } else { stated };
    let placements = components.placements(placement.unwrap_or(Placement::Right), stated);
    let mut frames = RecordedFlow { components, domain, placements, times, paces, latest };
    if is_open {
        frames.choose_placement(stated, notes)?;
    }
    let (mut all, mut fastest) = (Vec::new(), 0f64);
    for number in 0..frames.times.len() {
        let (faces, faults) = frames.mended(number)?;
        let pace = Pace::of(&frames.domain, &faces);
        fastest = faults.leaks.into_iter().fold(fastest.max(pace.fastest()), f64::max);
        all.push(faults);
        frames.paces.push(pace);
        frames.latest = [(number, Arc::new(faces))].into();
    }
    let most = |of: &dyn Fn(&Faults) -> f64| all.iter().map(of).fold(0.0, f64::max);
    frames.check_ends([0, 1, 2].map(|axis| most(&|it| it.leaks[axis]) / fastest))?;
    let shares = [0, 1].map(|k| {
        // A frame that is nearly still may be all noise.
        let least = 0.05 * most(&|it| it.sizes[k]);
        most(&|it| it.corrections[k] / it.sizes[k].max(least))
    });
    frames.check_correction(shares[0].max(shares[1]), notes)?;
    Ok(match frames.times.len() {
        1 => Flow::Steady(frames.frame(0)?, frames.paces[0]),
        _ => Flow::Recorded(Box::new(RefCell::new(frames))),
    })
}

impl RecordedFlow {
    fn staggered(&self, components: &[Vec<f64>], placements: [Placement; 3]) -> (Faces, [f64; 3]) {
        let mut leaks = [0.0; 3];
        let faces = components.iter().enumerate().map(|(axis, values)| {
            let staggered = stagger(&self.domain, axis, values, placements[axis]);
            leaks[axis] = staggered.leak;
            staggered.speeds
        });
        (faces.collect(), leaks)
    }

    fn mended(&mut self, number: usize) -> Result<(Faces, Faults)> {
        let components = self.components.frame(&self.domain, number)?;
        let (mut faces, leaks) = self.staggered(&components, self.placements);
        drop(components);
        let sizes = sizes(&self.domain, &faces);
        if !(sizes[0] + sizes[1]).is_finite() {
            return Err(Error::file(
                self.components.path(),
                "its speeds overflow; use other units",
            ));
        }
        if Pace::of(&self.domain, &faces).is_shear() {
            // The flow will be run as one speed on each line, so rounding must leave no other.
            for (axis, speeds) in faces.iter_mut().enumerate() {
                self.domain.for_each_pair(axis, |cell, last| speeds[cell] = speeds[last]);
            }
        }
        let corrections = project(&self.domain, &mut faces).ok_or_else(|| {
            let reason = "its divergence cannot be removed to rounding, since its cells are so much \
                          thinner along one axis than along another; check `period`";
            Error::file(self.components.path(), reason)
        })?;
        Ok((faces, Faults { leaks, sizes, corrections }))
    }

    /// Takes the placement with the least divergence, and among equals the least flow through walls.
    fn choose_placement(
        &mut self,
        stated: [Option<Placement>; 3],
        notes: &mut Notes,
    ) -> Result<()> {
        let mut all =
            [Placement::Right, Placement::Left, Placement::Centre].map(|it| (it, [0.0; 3]));
        // A line has no divergence to tell by, and values at the cells are likeliest.
        all.rotate_right(usize::from(self.domain.dimensions() == 1));
        let count = self.times.len();
        for number in (0..count).step_by(count.div_ceil(3)) {
            let components = self.components.frame(&self.domain, number)?;
            for (placement, [total, terms, leak]) in &mut all {
                let (faces, leaks) =
                    self.staggered(&components, self.components.placements(*placement, stated));
                let (sums, strain) = divergence(&self.domain, &faces);
                // Interpolation smooths, so the divergence is held against its own terms.
                *terms += strain + 1e-9 * faces.iter().map(|it| norm(it)).sum::<f64>();
                (*total, *leak) = (*total + norm(&sums), *leak + norm(&leaks));
            }
        }
        let rank =
            |[total, terms, leak]: [f64; 3]| ((1e4 * total / terms).round() as u64, leak.to_bits());
        let best = all.into_iter().min_by_key(|it| rank(it.1)).map_or(Placement::Right, |it| it.0);
        self.placements = self.components.placements(best, stated);
        let why =
            if self.domain.dimensions() > 1 { ", which has the least divergence" } else { "" };
        notes.note(format!("the flow is read with `faces = {best}`{why}"));
        Ok(())
    }

    fn check_ends(&self, leaks: [f64; 3]) -> Result<()> {
        for ((axis, line), leak) in self.domain.lines.iter().enumerate().zip(leaks) {
            let is_guess =
                self.placements[axis] == Placement::Centre && !self.components.has_both_ends(axis);
            if leak > MOST_LEAK[usize::from(is_guess)] {
                let reason = format!(
                    "its speeds at the two ends of {} differ by {}% of its top speed, and those ends are \
                     joined; only periodic ends and `walls` are served{}",
                    AXIS_NAMES[axis],
                    Short(100.0 * leak),
                    if self.components.is_stream() {
                        ", and a stream function needs the corners at both ends"
                    } else {
                        ""
                    }
                );
                let open = || Error::file(self.components.path(), reason);
                return Err(if line.has_walls { leak_error(axis, leak) } else { open() });
            }
        }
        Ok(())
    }

    fn check_correction(&self, share: f64, notes: &mut Notes) -> Result<()> {
        let percent = Short(rounded(100.0 * share, 2));
        if share > MOST_CORRECTION {
            let reason = format!(
                "its divergence is too large: removing it would change the flow by {percent}%, and at most \
                 {}% is accepted; check `faces`, `walls`, `period` and `axes`",
                100.0 * MOST_CORRECTION
            );
            return Err(Error::file(self.components.path(), reason));
        }
        if share > 1e-12 {
            notes.note(format!(
                "the flow is projected onto zero divergence, which changes it by {percent}%"
            ));
        }
        Ok(())
    }

    fn frame(&mut self, number: usize) -> Result<Arc<Faces>> {
        if let Some((_, faces)) = self.latest.iter().find(|it| it.0 == number) {
            return Ok(faces.clone());
        }
        let faces = Arc::new(self.mended(number)?.0);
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

    pub(super) fn pace(&self, until: f64) -> (Pace, [f64; 2]) {
        let used = self.before(f64::MIN_POSITIVE)..=self.before(until) + 1;
        let peaks = [Pace::fastest, |pace: &Pace| pace.strain].map(|size| {
            let peak = used.clone().max_by_key(|&k| size(&self.paces[k]).to_bits());
            self.times[peak.unwrap_or(0)].clamp(0.0, until)
        });
        (self.paces[used].iter().copied().fold(Pace::default(), Pace::or_faster), peaks)
    }

    pub(super) fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }
}
