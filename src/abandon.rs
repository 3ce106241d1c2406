//! Lets a caller who no longer waits for a thread's run end it.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Once this flag is set, each run on this thread fails at its next step.
#[cfg(feature = "cli")]
pub fn abandon_on(flag: Arc<AtomicBool>) {
    FLAG.with(|own| _ = own.set(flag));
}

pub(crate) fn check() -> Result<()> {
    let is_abandoned = FLAG.with(|own| own.get().is_some_and(|flag| flag.load(Ordering::Relaxed)));
    if is_abandoned { Err(Error::Cancelled) } else { Ok(()) }
}
