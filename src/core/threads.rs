//! Spreads independent pieces of work over the cores, with a result that is the same on any number.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use super::cancel::Scope;

/// The threads beside the caller's, and their process. They are kept, since a loss may be quicker than a spawn.
static HELPERS: LazyLock<Option<(rayon::ThreadPool, u32)>> = LazyLock::new(|| {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    let helpers = asked.filter(|&count| count > 0).unwrap_or_else(cores).min(1024) - 1;
    let pool =
        (helpers > 0).then(|| rayon::ThreadPoolBuilder::new().num_threads(helpers).build().ok())?;
    Some((pool?, std::process::id()))
});

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The child of a fork has none of the threads, and would wait for them for ever.
fn helpers() -> Option<&'static rayon::ThreadPool> {
    HELPERS.as_ref().filter(|it| it.1 == std::process::id()).map(|it| &it.0)
}

thread_local! {
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Keeps all later work of this thread on this thread, for a caller that already uses one thread a core.
pub(crate) fn work_alone() {
    IS_ALONE.set(true);
}

/// `work` of each item, in their order, on at most `most` threads.
pub(crate) fn map<I: Sync, T: Send>(
    items: &[I],
    most: usize,
    work: impl Fn(&I) -> T + Sync,
) -> Vec<T> {
    let threads = most.min(items.len());
    let Some(pool) = (threads > 1 && !IS_ALONE.get()).then(helpers).flatten() else {
        return items.iter().map(work).collect();
    };
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::with_capacity(items.len())));
    let take_turns = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let done: Vec<_> = turns.map_while(|turn| Some((turn, work(items.get(turn)?)))).collect();
        results.lock().unwrap_or_else(PoisonError::into_inner).extend(done);
    };
    let call = Scope::current();
    pool.in_place_scope(|scope| {
        for _ in 0..pool.current_num_threads().min(threads - 1) {
            scope.spawn(|_| call.clone().enter(take_turns));
        }
        take_turns();
    });
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_unstable_by_key(|(turn, _)| *turn);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Hands each item to `work`, on all threads.
pub(crate) fn for_each<I: Send>(items: Vec<I>, work: impl Fn(I) + Sync) {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    map(&slots, usize::MAX, |slot| {
        slot.lock().unwrap_or_else(PoisonError::into_inner).take().map(&work)
    });
}
