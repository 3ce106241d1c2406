//! The `stencilfit` command.

fn main() -> std::process::ExitCode {
    // Without these, candle counts the cores on every matrix product, which takes longer than our
    // products do, and a study's threads would queue for its one pool.
    for name in ["RAYON_NUM_THREADS", "CANDLE_NUM_THREADS"] {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var(name, "1") };
    }
    stencilfit::cli::run()
}
