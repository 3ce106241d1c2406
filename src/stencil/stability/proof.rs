//! The exact proof that a linear scheme is stable at every wavenumber.
//!
//! The coefficients of the amplification polynomial are exact polynomials in e^{iθ} and a speed. The
//! Schur-Cohn recursion turns its stability into signs, which subdivision decides on integers.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::SPEEDS;
use crate::core::latest::Latest;
use crate::core::proof::{Roots, locate_roots};
use crate::core::stepping::Growth;
use crate::core::{proof, threads};
use crate::flux::table::{Table, growth_at, highest};
use crate::stencil::scheme::Scheme;

/// The outcome of trying to prove a scheme stable at every wavenumber θ in [0, π].
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Certificate {
    /// No root has a modulus above the allowed growth + 1e-12, and none on that circle is repeated. With ends,
    /// the growth on the scheme's grid is bounded.
    Proved,
    /// A wave grows.
    #[non_exhaustive]
    Grows {
        /// Its wavenumber θ, in radians a cell.
        wavenumber: f64,
        /// What one step multiplies it by.
        growth: f64,
        /// The speed at which it does.
        speed: f64,
    },
    /// Two roots meet on the unit circle, or within 1e-6 of it, so that a wave grows linearly.
    #[non_exhaustive]
    RepeatedRoot {
        /// Its wavenumber θ, in radians a cell.
        wavenumber: f64,
        /// The speed at which they do.
        speed: f64,
    },
    /// The scheme is nonlinear. Its linearisation passed at each speed, which is no certificate.
    Linearised,
    /// The proof ran out of its budget, which is not a certificate.
    Undecided,
    /// The scheme has ends and too many points for a proof. It passed their check, which is no certificate.
    Checked,
    /// The interior is stable, and the ends make a mode grow.
    EndsGrow,
}

/// The outcome for a scheme, and whether it covers every speed between the ends of its range.
type Proof = (Certificate, bool);

thread_local! {
    /// The latest candidate's proof, which serves one question only.
    static HANDED: Latest<Scheme, Proof> = const { Latest::new() };
}

impl Certificate {
    /// Decides the matter for the scheme's `f64` weights w, coefficients and dt, taken exactly.
    /// Over a range of speeds, it gives the first failure.
    pub(crate) fn of(scheme: &Scheme) -> Self {
        Self::with_coverage(scheme).0
    }

    pub(super) fn with_coverage(scheme: &Scheme) -> Proof {
        HANDED.with(|latest| latest.take(scheme)).unwrap_or_else(|| Self::prove(scheme))
    }

    /// For a candidate of training. The report that follows takes it over, since a proof can take seconds.
    pub(crate) fn of_candidate(scheme: &Scheme) -> Self {
        HANDED.with(|latest| latest.keep(scheme.clone(), Self::prove(scheme))).0
    }

    /// For a flux, at all Courant numbers from 0 to 1.
    pub(crate) fn of_table(table: &Table) -> Self {
        match locate_roots(&proof::of_table(table), 1.0) {
            Roots::Bounded => Self::Proved,
            Roots::Outside(theta, courant) => {
                let (found, scanned) =
                    ((courant, growth_at(table, courant).sample(theta)), highest(table));
                let (speed, worst) =
                    if scanned.1.radius > found.1.radius { scanned } else { found };
                Self::Grows { wavenumber: worst.theta, growth: worst.radius, speed }
            }
            // A step has one root.
            Roots::Repeated(..) | Roots::Unknown => Self::Undecided,
        }
    }

    /// Where the proof between the speeds runs out of budget, that at each of them stands.
    fn prove(scheme: &Scheme) -> Proof {
        let (at_each, is_linear) = (Self::at_all_speeds(scheme), scheme.equation().is_linear());
        let is_proved = at_each == Self::Proved && is_linear;
        let Some([least, most]) = scheme.speed_range().filter(|_| is_proved) else {
            return (at_each, is_proved);
        };
        // The margin is least at speed 0, which halving might never land on.
        let spans = match scheme.changes_direction() {
            // Dispersion has a direction, so with it −c does not mirror c.
            true if scheme.is_symmetric() && scheme.equation().dispersivity() == 0.0 => {
                vec![[0.0, most.max(-least)]]
            }
            true => vec![[0.0, least], [0.0, most]],
            false => vec![[least, most]],
        };
        let outcomes = threads::map(&spans, usize::MAX, |&[from, to]| {
            let sign = if to > most { -1.0 } else { 1.0 };
            let roots =
                locate_roots(&proof::across_speeds(scheme, [from, to]), scheme.allowed_growth());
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
        let roots = locate_roots(&proof::at_one_speed(scheme), scheme.allowed_growth());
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
