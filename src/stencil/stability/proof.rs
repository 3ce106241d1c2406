//! The exact proof that a linear scheme is stable at every wavenumber.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use num_rational::BigRational;
use num_traits::Zero;

use super::SPEEDS;
use crate::core::{
    Bivariate, Certificate, Growth, Roots, amplification_polynomial, exact, locate_roots, threads,
};
use crate::stencil::scheme::Scheme;

/// What was proved of one scheme. A proof can take seconds, so training hands its result's proof to the report.
#[derive(Clone)]
pub(crate) struct Proof {
    pub scheme: Scheme,
    pub result: ProofResult,
}

#[derive(Clone, Copy)]
pub(crate) enum ProofResult {
    /// On a periodic line: the outcome, and whether it covers every speed between the ends of the range.
    Periodic(Certificate, bool),
    /// With boundaries: the bound on the growth, if one was proved.
    GrowthBound(Option<f64>),
}

impl Certificate {
    /// Decides stability for the scheme's `f64` weights w, coefficients and dt, taken exactly. Over
    /// a range of speeds, it gives the first failure.
    pub(crate) fn of(scheme: &Scheme) -> Self {
        Self::prove(scheme).0
    }

    /// The outcome, and whether it covers the whole range of speeds. Where the proof between the speeds
    /// runs out of budget, the proof at each of them stands.
    pub(crate) fn prove(scheme: &Scheme) -> (Self, bool) {
        let (at_each, is_linear) = (Self::at_all_speeds(scheme), scheme.equation().is_linear());
        if at_each != Self::Proved || !is_linear {
            return (at_each, false);
        }
        let Some([least, most]) = scheme.speed_range() else { return (at_each, true) };
        // The margin is least at speed 0, which halving might never land on. Dispersion has a direction, so with it
        // −c does not mirror c.
        let spans = if !scheme.changes_direction() {
            vec![[least, most]]
        } else if scheme.is_symmetric() && scheme.equation().dispersivity() == 0.0 {
            vec![[0.0, most.max(-least)]]
        } else {
            vec![[0.0, least], [0.0, most]]
        };
        let outcomes = threads::map(&spans, usize::MAX, |&[from, to]| {
            let sign = if to > most { -1.0 } else { 1.0 };
            let roots =
                locate_roots(&polynomial_across(scheme, [from, to]), scheme.allowed_growth());
            Self::of_roots(roots, scheme, |t| sign * (from + t * (to - from)))
        });
        let failure = outcomes.iter().find(|it| !matches!(it, Self::Proved | Self::Undecided));
        (failure.copied().unwrap_or(at_each), outcomes.iter().all(|&it| it == Self::Proved))
    }

    /// The outcome at the first speed that is not proved.
    fn at_all_speeds(scheme: &Scheme) -> Self {
        let speeds: Vec<_> = scheme.at_speeds(SPEEDS).into_iter().enumerate().collect();
        let first_failure = AtomicUsize::new(usize::MAX);
        let failures = threads::map(&speeds, usize::MAX, |(place, at)| {
            let outcome = (*place < first_failure.load(Relaxed)).then(|| Self::at_one_speed(at));
            outcome
                .filter(|&it| it != Self::Proved)
                .inspect(|_| _ = first_failure.fetch_min(*place, Relaxed))
        });
        failures.into_iter().flatten().next().unwrap_or(Self::Proved)
    }

    fn at_one_speed(scheme: &Scheme) -> Self {
        let roots = locate_roots(&polynomial(scheme), scheme.allowed_growth());
        Self::of_roots(roots, scheme, |_| scheme.equation().speed())
    }

    fn of_roots(roots: Roots, scheme: &Scheme, speed_at: impl Fn(f64) -> f64) -> Self {
        match roots {
            Roots::Bounded => Self::Proved,
            Roots::Unknown => Self::Undecided,
            Roots::Repeated(wavenumber, t) => Self::RepeatedRoot { wavenumber, speed: speed_at(t) },
            Roots::Outside(theta, t) => {
                let speed = speed_at(t);
                let growth = Growth::of(scheme.at_speed(speed).as_ref().unwrap_or(scheme));
                let worst = growth.peak().higher(growth.sample(theta));
                Self::Grows { wavenumber: worst.theta, growth: worst.radius, speed }
            }
        }
    }
}

/// The amplification polynomial of a scheme's `f64` weights w and its dt.
fn polynomial(scheme: &Scheme) -> Vec<Bivariate> {
    let stencil = scheme.weight().into_iter().map(|weight| exact(weight) * exact(scheme.dt()));
    amplification_polynomial(scheme.stepping(), &[stencil.collect()])
}

/// The amplification polynomial at the speeds `from` + t (`to` − `from`), without rounding.
fn polynomial_across(scheme: &Scheme, [from, to]: [f64; 2]) -> Vec<Bivariate> {
    let stencil = |speed: f64| {
        let mut sum = vec![BigRational::zero(); scheme.width()];
        for (scale, (_, weights)) in scheme.step_scales_at(speed).into_iter().zip(scheme.stencils())
        {
            sum.iter_mut().zip(weights).for_each(|(sum, &it)| *sum += exact(scale) * exact(it));
        }
        sum
    };
    let start = stencil(from);
    let slope = stencil(to).iter().zip(&start).map(|(end, start)| end - start).collect();
    amplification_polynomial(scheme.stepping(), &[start, slope])
}
