//! BFGS with a backtracking line search.

use super::{Minimiser, Objective, Position, Stop};
use crate::core::error::Result;
use crate::core::numeric::{add_scaled, difference, dot, norm};

/// Tries the step lengths ρ = 1, `shrink`, `shrink`², … down to `floor`.
#[derive(Clone, Copy)]
pub(crate) struct LineSearch {
    shrink: f64,
    /// The share of the decrease that the slope predicts which a step must achieve.
    sufficient: f64,
    floor: f64,
}

impl LineSearch {
    /// Halves the step until it meets Armijo's condition.
    pub(crate) const ARMIJO: Self = Self { shrink: 0.5, sufficient: 1e-4, floor: 1e-12 };

    /// Armijo's search with only 15 tries, for a function whose kinks no shorter step gets past.
    pub(crate) const BRIEF: Self = Self { floor: 5e-5, ..Self::ARMIJO };

    /// The paper's search, which takes any decrease.
    pub(crate) fn paper(floor: f64) -> Self {
        Self { shrink: 0.75, sufficient: 0.0, floor }
    }

    fn lengths(self) -> impl Iterator<Item = f64> {
        std::iter::successors(Some(1.0), move |length| Some(length * self.shrink))
            .take_while(move |&length| length >= self.floor)
    }
}

/// BFGS, or steepest descent if it is kept from learning the curvature.
pub(crate) struct Bfgs {
    pub at: Position,
    /// The approximation to the inverse Hessian, row by row.
    inverse: Vec<f64>,
    search: LineSearch,
    learns: bool,
}

impl Minimiser for Bfgs {
    fn position(&mut self) -> &mut Position {
        &mut self.at
    }

    fn step(&mut self, objective: &dyn Objective) -> Result<Option<Stop>> {
        if self.at.is_stationary() {
            return Ok(Some(Stop::Converged));
        }
        let uphill = self.times_inverse(&self.at.gradient);
        let predicted = dot(&self.at.gradient, &uphill);
        for length in self.search.lengths() {
            let x = add_scaled(&self.at.x, -length, &uphill);
            if x == self.at.x || !predicted.is_finite() {
                break;
            }
            self.at.evaluations += 1;
            let probe = objective.value(&x)?;
            if probe.is_finite()
                && probe < self.at.value - self.search.sufficient * length * predicted.max(0.0)
            {
                self.at.evaluations += 1;
                let next =
                    Position { evaluations: self.at.evaluations, ..Position::new(objective, x)? };
                if norm(&next.gradient).is_finite() {
                    if self.learns {
                        self.update(
                            &difference(&next.x, &self.at.x),
                            &difference(&next.gradient, &self.at.gradient),
                        );
                    } else {
                        self.inverse = scaled_identity(&next.gradient, 0.0);
                    }
                    self.at = next;
                    return Ok(None);
                }
            }
        }
        let only_rounding_left =
            self.at.value.is_finite() && predicted.abs() <= 1e-10 * self.at.value.abs();
        Ok(Some(if only_rounding_left { Stop::Converged } else { Stop::LineSearchFailed }))
    }
}

/// The inverse of the Hessian max(‖∇J‖, `least`) I.
fn scaled_identity(gradient: &[f64], least: f64) -> Vec<f64> {
    let (mut inverse, entry) = (vec![0.0; gradient.len().pow(2)], 1.0 / norm(gradient).max(least));
    inverse.iter_mut().step_by(gradient.len() + 1).for_each(|diagonal| *diagonal = entry);
    inverse
}

impl Bfgs {
    /// Starts at `x` with the Hessian ‖∇J‖ I, so that the first step tried has length 1.
    pub(crate) fn new(objective: &dyn Objective, x: Vec<f64>, search: LineSearch) -> Result<Self> {
        let at = Position::new(objective, x)?;
        Ok(Self { inverse: scaled_identity(&at.gradient, 0.0), at, search, learns: true })
    }

    /// Starts in variables that were scaled to make the Hessian about I.
    pub(crate) fn scaled(
        objective: &dyn Objective,
        x: Vec<f64>,
        search: LineSearch,
    ) -> Result<Self> {
        let plain = Self::new(objective, x, search)?;
        Ok(Self { inverse: scaled_identity(&plain.at.gradient, 1.0), ..plain })
    }

    /// Steepest descent: every step is like the first of BFGS.
    pub(crate) fn steepest(
        objective: &dyn Objective,
        x: Vec<f64>,
        search: LineSearch,
    ) -> Result<Self> {
        Ok(Self { learns: false, ..Self::new(objective, x, search)? })
    }

    fn times_inverse(&self, vector: &[f64]) -> Vec<f64> {
        self.inverse.chunks(vector.len()).map(|row| dot(row, vector)).collect()
    }

    /// B ← (I − s yᵀ/yᵀs) B (I − y sᵀ/yᵀs) + s sᵀ/yᵀs, for the step s and the change y in gradient.
    fn update(&mut self, s: &[f64], y: &[f64]) {
        let curvature = dot(y, s);
        let by = self.times_inverse(y);
        let outer = (1.0 + dot(y, &by) / curvature) / curvature;
        // Backtracking does not ensure yᵀs > 0, without which B would not stay positive definite.
        if curvature <= 0.0 || !outer.is_finite() {
            return;
        }
        let mixed: Vec<f64> =
            s.iter().zip(&by).map(|(s, by)| 0.5 * outer * s - by / curvature).collect();
        for (i, row) in self.inverse.chunks_mut(s.len()).enumerate() {
            for ((entry, s_j), mixed_j) in row.iter_mut().zip(s).zip(&mixed) {
                *entry += s[i] * mixed_j + mixed[i] * s_j;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Function(fn(&[f64]) -> (f64, Vec<f64>));

    impl Objective for Function {
        fn value(&self, x: &[f64]) -> Result<f64> {
            Ok(self.0(x).0)
        }

        fn gradient(&self, x: &[f64]) -> Result<(f64, Vec<f64>)> {
            Ok(self.0(x))
        }
    }

    fn minimise(
        function: fn(&[f64]) -> (f64, Vec<f64>),
        start: &[f64],
        budget: usize,
    ) -> (Vec<f64>, Option<Stop>) {
        let mut bfgs =
            Bfgs::new(&Function(function), start.to_vec(), LineSearch::paper(1e-13)).unwrap();
        let mut stop = None;
        while stop.is_none() && bfgs.at.evaluations < budget {
            stop = bfgs.step(&Function(function)).unwrap();
        }
        (bfgs.at.x, stop)
    }

    #[test]
    fn rosenbrock_is_solved_in_200_evaluations() {
        let rosenbrock = |x: &[f64]| {
            let (valley, along) = (x[1] - x[0] * x[0], 1.0 - x[0]);
            (
                100.0 * valley * valley + along * along,
                vec![-400.0 * x[0] * valley - 2.0 * along, 200.0 * valley],
            )
        };
        let (x, _) = minimise(rosenbrock, &[-1.2, 1.0], 200);
        assert!(norm(&difference(&x, &[1.0, 1.0])) < 1e-8, "{x:?}");
    }

    #[test]
    fn a_quadratic_of_condition_1e8_is_solved_in_400_evaluations() {
        let quadratic = |x: &[f64]| {
            let gradient: Vec<f64> = x.iter().zip(0..).map(|(x, k)| 10f64.powi(k) * x).collect();
            (0.5 * dot(x, &gradient), gradient)
        };
        let (x, _) = minimise(quadratic, &[1.0; 9], 400);
        assert!(norm(&x) < 1e-8, "{x:?}");
    }

    #[test]
    fn probes_that_give_nan_or_overflow_are_stepped_back_from() {
        let walled = |x: &[f64]| match x[0] {
            x if x < -0.8 => (f64::NEG_INFINITY, vec![0.0]),
            x if x < -0.5 => (f64::INFINITY, vec![0.0]),
            x => (100.0 * x - x.ln(), vec![100.0 - 1.0 / x]),
        };
        let (x, stop) = minimise(walled, &[0.1], 500);
        assert!((x[0] - 0.01).abs() < 1e-8, "{x:?}");
        assert_eq!(stop, Some(Stop::Converged));
    }

    #[test]
    fn a_gradient_that_points_uphill_fails_the_line_search() {
        let (x, stop) = minimise(|x| (x[0] * x[0], vec![-2.0 * x[0]]), &[3.0], 500);
        assert_eq!((x, stop), (vec![3.0], Some(Stop::LineSearchFailed)));
    }

    #[test]
    fn negative_curvature_does_not_turn_the_search_uphill() {
        let (x, _) =
            minimise(|x| ((0.2 * x[0]).cos(), vec![-0.2 * (0.2 * x[0]).sin()]), &[1.0], 200);
        assert!(((0.2 * x[0]).cos() + 1.0).abs() < 1e-12, "{x:?}");
    }
}
