//! The stable set of a scheme on a periodic line: no Fourier mode grows, at any of its speeds.

use std::f64::consts::PI;

use super::margins;
use crate::core::{Certificate, Growth, Objective, Result, Ruling, StableSet, threads};
use crate::stencil::nn::Barrier;
use crate::stencil::scheme::{Part, Parts, Scheme};
use crate::stencil::stability::{Proof, ProofResult, SPEEDS};

/// How many speeds a result is scanned at. The optimiser slips out between any that it is shown.
const LAST_SPEEDS: u32 = 32 * (SPEEDS - 1) + 1;

pub(super) struct FourierModes {
    scheme: Scheme,
    parts: Parts,
    /// The scheme at each sampled speed, with its wavenumbers.
    samples: Vec<(Scheme, Vec<f64>)>,
    barrier: Barrier,
    has_margins: bool,
}

impl FourierModes {
    /// The values of these parts that make the scheme stable.
    pub(super) fn new(scheme: &Scheme, parts: &Parts) -> Self {
        let halving = (1..=8).map(|k| PI / 128.0 / f64::from(1 << k));
        let thetas: Vec<f64> =
            (1..=128).map(|k| PI * f64::from(k) / 128.0).chain(halving).collect();
        let samples: Vec<_> =
            scheme.at_speeds(5).into_iter().map(|at| (at, thetas.clone())).collect();
        let barrier = Barrier::new(&samples, parts);
        Self { scheme: scheme.clone(), parts: parts.clone(), samples, barrier, has_margins: false }
    }

    /// The stable set, with the barrier of [`margins`] if the equation is nonlinear with higher terms and α is fixed.
    pub(super) fn with_margins(mut self) -> Result<Self> {
        self.has_margins =
            self.scheme.equation().is_stiff() && self.parts.find(Part::Alpha).is_none();
        if self.has_margins {
            self.add_samples(&[])?;
        }
        Ok(self)
    }
}

/// The speeds, out of so many, and the wavenumbers at which a scheme grows.
fn growing(scheme: &Scheme, speeds: u32) -> Vec<(f64, f64)> {
    let at_one_speed = |at: &Scheme| {
        let peaks =
            Growth::of(at).peaks().into_iter().filter(|peak| peak.radius > Barrier::radius(at));
        peaks.map(|peak| (at.equation().speed(), peak.theta)).collect::<Vec<_>>()
    };
    threads::map(&scheme.at_speeds(speeds), usize::MAX, at_one_speed).concat()
}

impl StableSet for FourierModes {
    /// A speed and a wavenumber.
    type Sample = (f64, f64);
    type Proof = Proof;

    fn barrier(&self) -> &dyn Objective {
        &self.barrier
    }

    /// The scan also looks halfway between the speeds of the proof.
    fn scan(&self, x: &[f64]) -> Result<Vec<Self::Sample>> {
        Ok(growing(&self.parts.apply(&self.scheme, x)?, 2 * SPEEDS - 1))
    }

    /// Growth between the speeds of the proof is an objection too.
    fn prove(&self, x: &[f64]) -> Result<Ruling<Self>> {
        let scheme = self.parts.apply(&self.scheme, x)?;
        let (certificate, whole_range) = Certificate::prove(&scheme);
        Ok(match certificate {
            Certificate::Proved => {
                match scheme.speed_range().map(|_| growing(&scheme, LAST_SPEEDS)) {
                    Some(places) if !places.is_empty() => Err(places),
                    _ => Ok(Proof {
                        scheme,
                        result: ProofResult::Periodic(certificate, whole_range),
                    }),
                }
            }
            Certificate::Grows { wavenumber, speed, .. }
            | Certificate::RepeatedRoot { wavenumber, speed } => Err(vec![(speed, wavenumber)]),
            Certificate::Undecided
            | Certificate::Linearised
            | Certificate::Checked
            | Certificate::EndsGrow => Err(Vec::new()),
        })
    }

    fn add_samples(&mut self, samples: &[Self::Sample]) -> Result<()> {
        for &(speed, theta) in samples {
            match self.samples.iter_mut().find(|(at, _)| at.equation().speed() == speed) {
                Some((_, thetas)) => thetas.push(theta),
                None => self.samples.push((self.scheme.at_speed(speed)?, vec![theta])),
            }
        }
        self.barrier = if self.has_margins {
            margins::barrier(&self.samples, &self.parts)?
        } else {
            Barrier::new(&self.samples, &self.parts)
        };
        Ok(())
    }
}
