//! Runs a call on a thread of its own, while the caller's thread passes on advice and heeds Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use stencilfit::Result;
use stencilfit::front::abandon_on;
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::errors::raise;

/// How often signals are looked for.
const PATIENCE: Duration = Duration::from_millis(50);
/// That of a main thread, which the command's work has.
const STACK: usize = 8 << 20;

enum News<T> {
    Advice { is_warning: bool, words: String },
    End(std::thread::Result<Result<T>>),
}

/// Calls `tell` with each piece of advice. Ctrl-C abandons the work.
pub(crate) fn work<T: Send + 'static>(
    tell: &Bound<'_, PyAny>,
    call: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    Worker::start(|_| call())?.wait(tell)?.map_err(raise)
}

/// The same for work that can end early with a result, and is given a function that says when to. It is
/// waited for until a second Ctrl-C, and its result comes with the exception of the first.
pub(crate) fn finish<T: Send + 'static>(
    tell: &Bound<'_, PyAny>,
    call: impl FnOnce(&dyn Fn() -> bool) -> Result<T> + Send + 'static,
) -> PyResult<(T, Option<PyErr>)> {
    let mut worker = Worker::start(call)?;
    match worker.wait(tell) {
        Ok(result) => Ok((result.map_err(raise)?, None)),
        Err(interruption) => {
            worker.is_interrupted.store(true, Relaxed);
            match worker.wait(tell)? {
                Ok(result) => Ok((result, Some(interruption))),
                Err(_) => Err(interruption),
            }
        }
    }
}

struct Worker<T> {
    news: mpsc::Receiver<News<T>>,
    is_interrupted: Arc<AtomicBool>,
    is_abandoned: Arc<AtomicBool>,
}

impl<T: Send + 'static> Worker<T> {
    fn start(call: impl FnOnce(&dyn Fn() -> bool) -> Result<T> + Send + 'static) -> PyResult<Self> {
        let (sender, news) = mpsc::channel();
        let worker = Self { news, is_interrupted: Arc::default(), is_abandoned: Arc::default() };
        let (is_interrupted, is_abandoned) =
            (worker.is_interrupted.clone(), worker.is_abandoned.clone());
        let ours = Targets::new().with_target("stencilfit", Level::INFO);
        let listener = tracing_subscriber::registry().with(Listener(sender.clone())).with(ours);
        // In a pool, candle keeps off rayon's global one, whose threads the child of a fork lacks.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK).build();
        pool.map_err(|reason| PyRuntimeError::new_err(reason.to_string()))?.spawn(move || {
            let _listening = tracing::subscriber::set_default(listener);
            let call = || abandon_on(Some(is_abandoned), || call(&|| is_interrupted.load(Relaxed)));
            let end = catch_unwind(AssertUnwindSafe(call));
            _ = sender.send(News::End(end));
        });
        Ok(worker)
    }

    /// Fails with what a signal's handler or `tell` raises.
    fn wait(&mut self, tell: &Bound<'_, PyAny>) -> PyResult<Result<T>> {
        loop {
            tell.py().check_signals()?;
            let news = &mut self.news;
            match tell.py().detach(move || news.recv_timeout(PATIENCE)) {
                // A warning that is made an error must not take the place of an interruption.
                Ok(News::Advice { is_warning, words }) => match tell.call1((is_warning, words)) {
                    Err(error) if !self.is_interrupted.load(Relaxed) => return Err(error),
                    _ => {}
                },
                Ok(News::End(end)) => return Ok(end.unwrap_or_else(|panic| resume_unwind(panic))),
                Err(_) => {}
            }
        }
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.is_interrupted.store(true, Relaxed);
        self.is_abandoned.store(true, Relaxed);
    }
}

/// The library logs advice as it arises, which is before any error that it may explain.
struct Listener<T>(mpsc::Sender<News<T>>);

impl<T: Send + 'static, S: Subscriber> Layer<S> for Listener<T> {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let is_warning = *event.metadata().level() <= Level::WARN;
        event.record(&mut |_: &Field, words: &dyn std::fmt::Debug| {
            _ = self.0.send(News::Advice { is_warning, words: format!("{words:?}") });
        });
    }
}
