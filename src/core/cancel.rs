//! Lets a caller who no longer waits for a thread's work end it.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::error::{Error, Result};

type Flag = Option<Arc<AtomicBool>>;

thread_local! {
    static FLAG: RefCell<Flag> = const { RefCell::new(None) };
}

/// Does some work in which, once this flag is set, each run and each pass over cases fails at its next step.
pub fn abandon_on<T>(flag: Flag, work: impl FnOnce() -> T) -> T {
    let earlier = FLAG.replace(flag);
    let result = work();
    FLAG.set(earlier);
    result
}

/// This thread's, to hand on to its helpers.
pub(crate) fn flag() -> Flag {
    FLAG.with_borrow(Clone::clone)
}

pub(crate) fn check() -> Result<()> {
    let is_set = FLAG.with_borrow(|it| it.as_ref().is_some_and(|it| it.load(Ordering::Relaxed)));
    if is_set { Err(Error::Cancelled) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::threads;
    use crate::settings::Settings;
    use crate::stencil::model::Model;
    use crate::stencil::report::{gradcheck, simulate};
    use crate::stencil::setup::Setup;

    #[test]
    fn a_set_flag_ends_runs_checks_and_helpers_and_then_goes() {
        let model = Model::from(Setup::default().classical(crate::Classical::Upwind).unwrap());
        abandon_on(Some(Arc::new(true.into())), || {
            assert!(matches!(simulate(&model, &Settings::default()), Err(Error::Cancelled)));
            assert!(matches!(gradcheck(None, &Settings::default()), Err(Error::Cancelled)));
            assert!(threads::map(&[(); 10_000], 2, |()| check()).iter().all(Result::is_err));
        });
        assert!(check().is_ok());
    }
}
