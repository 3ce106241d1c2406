//! The stable set of a table: no wave grows at any Courant number from 0 to 1. It is convex.

use std::f64::consts::PI;

use super::barrier::FluxBarrier;
use super::proof::{flux_peaks, prove_table};
use super::weights::Table;
use crate::core::{Certificate, Objective, Result, Ruling, StableSet};

/// How many Courant numbers and wavenumbers the barrier starts with.
const FIRST: [usize; 2] = [17, 130];

pub(super) struct StableTables {
    table: Table,
    courants: Vec<f64>,
    thetas: Vec<f64>,
    barrier: FluxBarrier,
}

impl StableTables {
    /// The stable set of the tables that have the shape of `table`.
    pub(super) fn new(table: &Table) -> Result<Self> {
        let courants: Vec<f64> = (0..=16).map(|k| f64::from(k) / 16.0).collect();
        let thetas = [0.25, 0.5].into_iter().chain((1..=128).map(f64::from));
        let thetas: Vec<f64> = thetas.map(|k| PI * k / 128.0).collect();
        let barrier = FluxBarrier::new(table.shape(), [&courants, &thetas], FIRST)?;
        Ok(Self { table: table.clone(), courants, thetas, barrier })
    }
}

impl StableSet for StableTables {
    /// A Courant number and a wavenumber.
    type Sample = (f64, f64);
    type Proof = ();

    fn barrier(&self) -> &dyn Objective {
        &self.barrier
    }

    /// Each sample adds a row and a column to the barrier, so only the worst few are named.
    fn scan(&self, x: &[f64]) -> Result<Vec<Self::Sample>> {
        let mut peaks = flux_peaks(&self.table.with_values(x)?);
        peaks.retain(|(_, peak)| peak.radius > 1.0 + 1e-13);
        peaks.sort_by(|a, b| b.1.radius.total_cmp(&a.1.radius));
        Ok(peaks.into_iter().take(4).map(|(courant, peak)| (courant, peak.theta)).collect())
    }

    fn prove(&self, x: &[f64]) -> Result<Ruling<Self>> {
        Ok(match prove_table(&self.table.with_values(x)?) {
            Certificate::Proved => Ok(()),
            Certificate::Grows { wavenumber, speed, .. } => Err(vec![(speed, wavenumber)]),
            _ => Err(Vec::new()),
        })
    }

    fn add_samples(&mut self, samples: &[Self::Sample]) -> Result<()> {
        for &(courant, theta) in samples {
            for (all, new) in [(&mut self.courants, courant), (&mut self.thetas, theta)] {
                all.extend((!all.contains(&new)).then_some(new));
            }
        }
        self.barrier = FluxBarrier::new(self.table.shape(), [&self.courants, &self.thetas], FIRST)?;
        Ok(())
    }
}
