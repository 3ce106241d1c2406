//! The one way to end a call early.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::error::{Error, Result};

const REQUESTED: u8 = 1;
const ABORTED: u8 = 2;

/// Ends the calls that it is given to, from any thread. Its clones share one state.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicU8>);

impl Cancel {
    /// Makes a training give its best model so far, and any other call fail with [`Error::Cancelled`].
    pub fn request(&self) {
        self.0.fetch_max(REQUESTED, Relaxed);
    }

    /// Makes every call fail with [`Error::Cancelled`], a training too.
    pub fn abort(&self) {
        self.0.store(ABORTED, Relaxed);
    }

    /// Whether [`request`](Self::request) or [`abort`](Self::abort) has been called.
    pub fn is_requested(&self) -> bool {
        self.0.load(Relaxed) >= REQUESTED
    }

    /// The scope of a call. A call that `can_finish_early` fails only if it is aborted.
    pub(crate) fn scope(&self, can_finish_early: bool, deadline: Option<Instant>) -> Scope {
        Scope(Some((self.clone(), if can_finish_early { ABORTED } else { REQUESTED })), deadline)
    }
}

/// A call's token with the state from which its work fails, and the call's deadline. The scope is kept per thread,
/// since every inner loop checks it.
#[derive(Clone, Default)]
pub(crate) struct Scope(Option<(Cancel, u8)>, Option<Instant>);

thread_local! {
    static CURRENT: RefCell<Scope> = const { RefCell::new(Scope(None, None)) };
}

impl Scope {
    /// The scope of this thread, to hand on to its helpers.
    pub(crate) fn current() -> Self {
        CURRENT.with_borrow(Clone::clone)
    }

    pub(crate) fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        /// Puts the earlier scope back, after a panic too.
        struct Leave(Scope);
        impl Drop for Leave {
            fn drop(&mut self) {
                CURRENT.set(std::mem::take(&mut self.0));
            }
        }
        let _leave = Leave(CURRENT.replace(self));
        work()
    }
}

/// Whether the present call should finish with what it has.
pub(crate) fn is_requested() -> bool {
    CURRENT.with_borrow(|scope| scope.0.as_ref().is_some_and(|it| it.0.is_requested()))
}

/// Fails with [`Error::Cancelled`] if the present call has to stop without a result.
pub(crate) fn check() -> Result<()> {
    CURRENT.with_borrow(|scope| match &scope.0 {
        Some((cancel, fatal)) if cancel.0.load(Relaxed) >= *fatal => Err(Error::Cancelled),
        _ => Ok(()),
    })
}

/// Whether the present call's time is up.
pub(crate) fn is_late() -> bool {
    CURRENT.with_borrow(|scope| scope.1.is_some_and(|end| Instant::now() >= end))
}
