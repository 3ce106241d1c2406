//! A scheme over a range of speeds, as a family of linear schemes with one speed each.

use super::Scheme;
use crate::core::{Between, Error, Result, Short, finite};

impl Scheme {
    /// The least and the greatest speed that the scheme is meant for, if it serves more than one. A
    /// nonlinear scheme always has a range: the speeds c + βu.
    pub fn speed_range(&self) -> Option<[f64; 2]> {
        self.speed_range
    }

    /// The scheme's weights, meant for a range of speeds, across which stability is then checked.
    pub(crate) fn with_speed_range(&self, range: [f64; 2]) -> Result<Self> {
        let [least, most] = [finite("speed-range", range[0])?, finite("speed-range", range[1])?];
        let speed = self.equation.speed();
        if least >= most {
            return Err(Error::invalid(
                "speed-range",
                Between(range),
                "is empty; give the lower speed first",
            ));
        }
        if self.equation.is_linear() && !(least..=most).contains(&speed) {
            let reason = format!("leaves out the speed {}; give a `speed` within it", Short(speed));
            return Err(Error::invalid("speed-range", Between(range), reason));
        }
        Self { speed_range: Some(range), ..self.clone() }.checked()
    }

    /// A nonlinear scheme for the speeds of values between these extremes. A linear scheme is unchanged.
    pub(crate) fn for_values(&self, extremes: [f64; 2]) -> Result<Self> {
        let [least, most] = self.equation.speeds(extremes);
        // Data that is positive but for rounding or a ripple does not need a symmetric stencil.
        let ends = [least, most]
            .map(|speed| if speed.abs() < 1e-4 * (most - least) { 0.0 } else { speed });
        if least < most { self.with_speed_range(ends) } else { Ok(self.clone()) }
    }

    /// The linear scheme with the same range of speeds.
    pub(crate) fn linearised(&self) -> Self {
        Self { speed_range: self.speed_range, ..self.nominal() }
    }

    /// The scheme's weights for the linear equation with this one speed.
    pub(crate) fn at_speed(&self, speed: f64) -> Result<Self> {
        let equation = self.equation.at_speed(speed)?;
        Self { equation, speed_range: None, ..self.clone() }.checked()
    }

    /// The scheme at `count` speeds spread evenly over its range, and at a linear equation's own.
    /// Speed 0 without diffusion is left out, since nothing changes there.
    pub(crate) fn at_speeds(&self, count: u32) -> Vec<Self> {
        let Some([least, most]) = self.speed_range else {
            return vec![self.clone()];
        };
        let shares = (0..count).map(|k| f64::from(k) / f64::from(count - 1));
        let mut speeds: Vec<f64> =
            shares.map(|share| (1.0 - share) * least + share * most).collect();
        if self.equation.is_linear() {
            speeds.retain(|speed| (speed - self.equation.speed()).abs() > 1e-9 * (most - least));
            speeds.push(self.equation.speed());
            speeds.sort_by(f64::total_cmp);
        }
        speeds.into_iter().filter_map(|speed| self.at_speed(speed).ok()).collect()
    }

    /// What each stencil is multiplied by in one step, at any speed of its range.
    pub(crate) fn step_scales_at(&self, speed: f64) -> Vec<f64> {
        // An equation in which nothing changes is refused, and all its scales are 0.
        let at_rest = |_| vec![0.0; self.equation.terms().len()];
        self.at_speed(speed).map_or_else(at_rest, |at| at.step_scales())
    }

    /// The speed of largest size, with its sign.
    pub(crate) fn fastest_speed(&self) -> f64 {
        let [least, most] = self.speed_range.unwrap_or([self.equation.speed(); 2]);
        if -least > most { least } else { most }
    }

    /// The linear scheme at the fastest speed.
    pub(crate) fn fastest(&self) -> Self {
        self.at_speed(self.fastest_speed()).unwrap_or_else(|_| self.clone())
    }

    /// The one linear scheme that stands for this one in a report.
    pub(crate) fn nominal(&self) -> Self {
        if self.equation.is_linear() {
            Self { speed_range: None, ..self.clone() }
        } else {
            self.fastest()
        }
    }

    pub(crate) fn changes_direction(&self) -> bool {
        self.speed_range.is_some_and(|[least, most]| least < 0.0 && most > 0.0)
    }

    /// Whether each stencil has the parity of its derivative.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.stencils().all(|(term, stencil)| {
            stencil.iter().zip(stencil.iter().rev()).all(|(a, b)| *a == term.parity() * b)
        })
    }
}
