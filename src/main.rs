//! The `stencilfit` command.

fn main() -> std::process::ExitCode {
    // The stock engine is quicker with these. Without the first, candle counts the cores on every matrix product.
    // Without the second, our threads would queue for its one pool.
    let cores = || std::thread::available_parallelism().map_or(1, usize::from).to_string();
    let threads = std::env::var("RAYON_NUM_THREADS").unwrap_or_else(|_| cores());
    for (name, value) in [("RAYON_NUM_THREADS", threads), ("CANDLE_NUM_THREADS", "1".into())] {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var(name, value) };
    }
    stencilfit::cli::run(std::env::args_os()).into()
}
