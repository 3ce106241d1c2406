//! Ends the command on a signal as it would end anyway, but with no temporary file left. A training
//! may first save what it has.

use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use crate::driver::Monitor;

/// Whether the command can end early by itself.
static IS_LISTENING: AtomicBool = AtomicBool::new(false);
/// Ctrl-C cancels the calls that have this monitor.
pub(super) static MONITOR: LazyLock<Monitor> = LazyLock::new(Monitor::default);

/// From now on, the first Ctrl-C cancels, and only a second one ends the command.
pub(super) fn listen() {
    IS_LISTENING.store(true, SeqCst);
}

#[cfg(not(unix))]
pub(super) fn watch() {}

#[cfg(unix)]
pub(super) fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // `nohup` and a script's `&` start a command with some signals ignored, and they must stay so. Only
    // Linux tells which without unsafe code, so elsewhere a hang-up is left alone.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    let is_heeded =
        |&signal: &i32| mask.map_or(signal != SIGHUP, |mask| mask >> (signal - 1) & 1 == 0);
    let wanted = [SIGINT, SIGTERM, SIGHUP, SIGXFSZ].into_iter().filter(is_heeded);
    // Without a watcher, a signal still ends the command.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    std::thread::spawn(move || {
        let mut first: Option<std::time::Instant> = None;
        for signal in signals.forever() {
            if signal == SIGINT && IS_LISTENING.load(SeqCst) {
                MONITOR.cancel.request();
                // `timeout` sends its signal twice at once.
                if first.get_or_insert_with(std::time::Instant::now).elapsed().as_millis() < 100 {
                    continue;
                }
            }
            // Once it is caught, a file that passes the size limit is an error like a full disk.
            if signal != SIGXFSZ {
                end_by(signal);
            }
        }
    });
}

/// A shell stops its script only if the command dies of Ctrl-C, and not if it exits.
pub(super) fn end_if_interrupted() {
    #[cfg(unix)]
    if MONITOR.cancel.is_requested() {
        end_by(signal_hook::consts::SIGINT);
    }
}

#[cfg(unix)]
fn end_by(signal: i32) {
    crate::core::discard_outputs(|| _ = signal_hook::low_level::emulate_default_handler(signal));
}
