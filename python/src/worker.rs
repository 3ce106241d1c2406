//! Runs a call on a thread of its own, while the caller's thread passes on advice and heeds Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use stencilfit::{Advice, Cancel, Monitor, Result};

use crate::errors::raise;

/// How often signals are looked for.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// The stack size of a main thread, so that a call has as much stack here as in the command.
const STACK: usize = 8 << 20;

type Callback = Box<dyn FnOnce(Python<'_>) + Send>;

enum Message<T> {
    Advice(Advice),
    Callback(Callback),
    End(std::thread::Result<Result<T>>),
}

/// Lets a call run the user's functions on the thread that made it, where JAX and PyTorch keep their settings.
pub(crate) struct Caller<T>(mpsc::Sender<Message<T>>);

impl<T> Caller<T> {
    /// Fails if the caller has stopped waiting.
    pub(crate) fn run<R: Send + 'static>(
        &self,
        callback: impl FnOnce(Python<'_>) -> PyResult<R> + Send + 'static,
    ) -> PyResult<R> {
        let (sender, answer) = mpsc::channel();
        _ = self.0.send(Message::Callback(Box::new(move |py| _ = sender.send(callback(py)))));
        answer.recv().map_err(|_| PyRuntimeError::new_err("the call was given up"))?
    }
}

/// Runs a call, and calls `tell` with each piece of advice. Ctrl-C aborts the call.
pub(crate) fn work<T: Send + 'static>(
    tell: &Bound<'_, PyAny>,
    call: impl FnOnce(&Monitor) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    work_with_caller(tell, |monitor, _| call(monitor))
}

/// Runs a call as [`work`] does, and lets it run the user's functions on the calling thread.
pub(crate) fn work_with_caller<T: Send + 'static>(
    tell: &Bound<'_, PyAny>,
    call: impl FnOnce(&Monitor, &Caller<T>) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    Worker::start(call)?.wait(tell)?.map_err(raise)
}

/// Runs a call that can end early with a result, and waits for it until a second Ctrl-C.
/// The result comes with the exception that the first Ctrl-C raised.
pub(crate) fn finish<T: Send + 'static>(
    tell: &Bound<'_, PyAny>,
    call: impl FnOnce(&Monitor, &Caller<T>) -> Result<T> + Send + 'static,
) -> PyResult<(T, Option<PyErr>)> {
    let mut worker = Worker::start(call)?;
    match worker.wait(tell) {
        Ok(result) => Ok((result.map_err(raise)?, None)),
        Err(interruption) => {
            worker.cancel.request();
            match worker.wait(tell)? {
                Ok(result) => Ok((result, Some(interruption))),
                Err(_) => Err(interruption),
            }
        }
    }
}

struct Worker<T> {
    messages: mpsc::Receiver<Message<T>>,
    cancel: Cancel,
}

impl<T: Send + 'static> Worker<T> {
    fn start(
        call: impl FnOnce(&Monitor, &Caller<T>) -> Result<T> + Send + 'static,
    ) -> PyResult<Self> {
        let (sender, messages) = mpsc::channel();
        let (adviser, caller) = (sender.clone(), Caller(sender.clone()));
        let monitor = Monitor::listening(move |it| _ = adviser.send(Message::Advice(it.clone())));
        let worker = Self { messages, cancel: monitor.cancel.clone() };
        // In a pool, candle keeps off rayon's global one, whose threads the child of a fork lacks.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK).build();
        pool.map_err(|reason| PyRuntimeError::new_err(reason.to_string()))?.spawn(move || {
            _ = sender
                .send(Message::End(catch_unwind(AssertUnwindSafe(|| call(&monitor, &caller)))));
        });
        Ok(worker)
    }

    /// Fails with what a signal's handler or `tell` raises.
    fn wait(&mut self, tell: &Bound<'_, PyAny>) -> PyResult<Result<T>> {
        loop {
            tell.py().check_signals()?;
            let messages = &mut self.messages;
            match tell.py().detach(move || messages.recv_timeout(POLL_INTERVAL)) {
                Ok(Message::Advice(advice)) => {
                    let data = pythonize::pythonize(tell.py(), &advice)?;
                    let told = tell.call1((advice.is_warning(), advice.to_string(), data));
                    // A warning that is made an error must not take the place of an interruption.
                    if !self.cancel.is_requested() {
                        told?;
                    }
                }
                Ok(Message::Callback(callback)) => callback(tell.py()),
                Ok(Message::End(end)) => {
                    return Ok(end.unwrap_or_else(|panic| resume_unwind(panic)));
                }
                Err(_) => {}
            }
        }
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.cancel.abort();
    }
}
