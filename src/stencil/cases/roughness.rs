//! Where on the grid frames have jumps or kinks.

/// The differences between neighbouring points, summed over frames.
#[derive(Default)]
pub(super) struct Roughness {
    /// At each point, the squared difference from the point before.
    jumps: Vec<f64>,
    /// At each point, the squared fourth difference of the five points that end there.
    differences: Vec<f64>,
    /// The last value less the first.
    drop: f64,
    /// The largest jump that stands out in its frame, as a share of that frame's range.
    steepest: f64,
    wrapped: Vec<f64>,
}

impl Roughness {
    /// Adds a frame, whose values span this range.
    pub(super) fn add(&mut self, frame: &[f64], range: f64) {
        let points = frame.len();
        self.jumps.resize(points, 0.0);
        self.differences.resize(points, 0.0);
        self.wrapped.clear();
        self.wrapped.extend((0..4).map(|k| frame[(k + 4 * points - 4) % points]));
        self.wrapped.extend_from_slice(frame);
        let (mut largest, mut total) = (0.0f64, 0.0);
        for ((jump, difference), u) in
            self.jumps.iter_mut().zip(&mut self.differences).zip(self.wrapped.windows(5))
        {
            let step = (u[4] - u[3]).abs();
            *jump += step * step;
            *difference += (u[0] + u[4] - 4.0 * (u[1] + u[3]) + 6.0 * u[2]).powi(2);
            (largest, total) = (largest.max(step), total + step);
        }
        self.drop += frame[points - 1] - frame[0];
        if largest * points as f64 > 5.0 * total && largest > self.steepest * range {
            let step = |k: usize| (frame[(k + 1) % points] - frame[k % points]).abs();
            let at = (0..points).find(|&k| step(k) == largest).unwrap_or(0);
            // A steep flank is as steep two cells on, and a front is not.
            if step(at + 2).max(step(at + points - 2)) < 0.5 * largest {
                self.steepest = largest / range;
            }
        }
    }

    /// Whether the last point and the first differ far more than any other neighbours.
    pub(super) fn jumps_across_the_period(&self) -> bool {
        self.jumps[1..].iter().all(|inner| self.jumps[0] > 9.0 * inner)
    }

    /// Whether the differences that span the last point and the first are far above all others, as at a kink.
    fn has_kink_across_the_period(&self) -> bool {
        let Some((ends, inner)) = self.differences.split_at_checked(4) else { return false };
        let most = ends.iter().copied().fold(0.0, f64::max);
        inner.len() >= 8 && inner.iter().all(|inner| most > 16.0 * inner)
    }

    /// Whether the frames jump or have a kink between the last point and the first, as periodic ones do not.
    pub(super) fn breaks_across_the_period(&self) -> bool {
        self.jumps_across_the_period() || self.has_kink_across_the_period()
    }

    /// The last value less the first, summed over the frames.
    pub(super) fn drop_across_the_period(&self) -> f64 {
        self.drop
    }

    /// The largest share of a frame's range that lies within one cell.
    pub(super) fn steepest(&self) -> f64 {
        self.steepest
    }
}
