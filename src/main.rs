//! The `stencilfit` command.

fn main() -> std::process::ExitCode {
    // Without the first, candle counts the cores on every matrix product, which takes longer than our
    // products do. Without the second, our threads would queue for its one pool.
    let cores = std::thread::available_parallelism().map_or(1, usize::from).to_string();
    let threads = std::env::var("RAYON_NUM_THREADS").unwrap_or(cores);
    for (name, count) in [("RAYON_NUM_THREADS", &threads[..]), ("CANDLE_NUM_THREADS", "1")] {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var(name, count) };
    }
    stencilfit::cli::run()
}
