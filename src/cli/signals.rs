//! Ends the command on a signal as it would end anyway, but with no temporary file left.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::output::abandon_outputs;

pub(super) fn watch() {
    // Without a watcher, a signal still ends the command.
    let wanted =
        [SIGINT, SIGTERM, SIGHUP, SIGXFSZ].into_iter().filter(|&signal| !is_ignored(signal));
    let Ok(mut signals) = Signals::new(wanted) else { return };
    std::thread::spawn(move || {
        // Once it is caught, a file that passes the size limit is an error like a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            abandon_outputs(|| _ = emulate_default_handler(signal));
        }
    });
}

/// `nohup` and a script's `&` start a command with some signals ignored, and they must stay so. Only
/// Linux tells which without unsafe code, so elsewhere a hang-up is left alone.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.map_or(signal == SIGHUP, |mask| mask >> (signal - 1) & 1 == 1)
}
