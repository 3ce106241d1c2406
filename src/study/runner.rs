//! Spreads a study's runs over threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use tracing::subscriber::{NoSubscriber, with_default};

use super::experiment::{Cache, perform};
use super::folder::{Folder, Journal};
use crate::core::{Error, Result};

/// Performs `runs` on `jobs` threads, and calls `on_done` as each is recorded.
pub(super) fn run(
    folder: &mut Folder,
    runs: &[usize],
    jobs: usize,
    on_done: impl Fn() + Sync,
) -> Result<()> {
    if runs.is_empty() {
        return Ok(());
    }
    let (journal, next) = (Mutex::new(folder.new_journal()?), AtomicUsize::new(0));
    let stride = scattering_stride(runs.len());
    let stop_all = |_: &Error| next.store(runs.len(), Ordering::Relaxed);
    let work = || {
        crate::core::work_alone();
        let mut cache = Cache::default();
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for run in
            turns.take_while(|&turn| turn < runs.len()).map(|turn| runs[turn * stride % runs.len()])
        {
            let line = Journal::line(run, &perform(&folder.grid, run, &mut cache));
            journal
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .append(&line)
                .inspect_err(stop_all)?;
            on_done();
        }
        Ok::<_, Error>(())
    };
    std::thread::scope(|scope| {
        // A run's warnings would come thousands of times, with nothing to say whose they are.
        let spawn = |_| {
            std::thread::Builder::new()
                .spawn_scoped(scope, || with_default(NoSubscriber::new(), work))
        };
        let workers = (0..jobs.min(runs.len())).map(spawn).collect::<std::io::Result<Vec<_>>>();
        let refused = |error| {
            Error::invalid("jobs", jobs, format!("is more than the system allows: {error}"))
        };
        let mut workers = workers.map_err(refused).inspect_err(stop_all)?.into_iter();
        workers.try_for_each(|worker| {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })?;
    folder.scan()
}

/// A step that visits every run once and mixes cheap with expensive runs, so that the time left can
/// be told from the time so far.
fn scattering_stride(count: usize) -> usize {
    (count * 5 / 8..).find(|&stride| num_integer::gcd(stride, count) == 1).unwrap_or(1)
}
